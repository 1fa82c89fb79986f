"""Simulated DPCS, hump, DAM and hot box equipment, each with faults that can be injected.

The models take the time as an argument and do no I/O; `wire` connects them to sockets.
"""
