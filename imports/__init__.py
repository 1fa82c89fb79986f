"""Files that users bring: event logs, raw captures, relay lists and route control tables."""
