"""A script for each alarm of S 99 Annexure B7, acted out among ordinary traffic.

Scripts cause the fault and leave the interlocking to show it. They know nothing of the CMU's rules.
"""

from simulator.faults import operating, points, relay_room, signals, tracks
from simulator.faults.scene import FAULTS, Injection, Scene

__all__ = ["FAULTS", "Injection", "Scene", "operating", "points", "relay_room", "signals", "tracks"]
