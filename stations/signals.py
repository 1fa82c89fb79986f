"""Sent inside the transaction, with the station locked."""

from django.dispatch import Signal

events_stored = Signal()
"""`station` (None for unconfigured sources) and `rows`: the new events, in order."""

version_loaded = Signal()
"""`station`: a new version of its file has been stored."""
