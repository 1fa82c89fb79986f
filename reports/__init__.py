"""Exception reports, logs, statistics and the watch list, on screen and as files."""
