"""Changing one thing of a station, from a form: no YAML is seen."""
