"""IRS:S 99 data loggers as a link."""
