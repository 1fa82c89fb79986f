"""Measurements of speed, each a ratio to a baseline from the same run."""
