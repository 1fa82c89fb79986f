"""Trials that are too slow for every run. The scripts in `.ci/` name them; pytest finds none."""
