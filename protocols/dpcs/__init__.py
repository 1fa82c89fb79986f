"""Distributed power control (DPCS) radio, RDSO MP.0.400.02 part 1. The CMU only listens."""
