"""Finding gear that is getting worse, from a few figures a day. No database."""
