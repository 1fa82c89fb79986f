"""What every app runs on: the clock, background tasks, broadcasts, paging."""
