"""A route relay interlocking, built from a station plan.

Circuits react to relays and not to trains, so a fault in one relay spreads as it would on the
ground: a failed track throws its signal back, and the signal in rear steps down.
"""
