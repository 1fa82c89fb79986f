"""The data logger network protocol of IRS:S 99 Annexure A. No Django, no I/O and no clock."""
