"""The CMU watching itself."""
