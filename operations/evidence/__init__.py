"""Tamper evidence for inquiries: a hash chain over each station's events, and incident bundles."""
