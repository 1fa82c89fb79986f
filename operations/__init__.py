"""Keeping the CMU itself well: health, metrics, backup, retention and tamper evidence."""
