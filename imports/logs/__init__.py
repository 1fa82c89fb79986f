"""From an event log or a raw capture to readings in time order. No database."""
