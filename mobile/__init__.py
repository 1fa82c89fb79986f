"""The maintainer's app (S 99 §4.5, §4.7), and the routes for working on a fault together."""
