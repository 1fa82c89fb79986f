"""Codecs and sessions, one package for each protocol. No Django, no I/O and no clock."""
