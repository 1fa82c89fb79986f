"""A CMU with a simulated railway to watch (docs/demo.md)."""
