"""A script for each built-in alarm, and for other ways to cause some, acted out among traffic.

Scripts cause the fault and leave the interlocking to show it. They know nothing of the CMU's rules.
"""

from simulator.account import Injection
from simulator.faults import (
    among_trains,
    automatic,
    logger,
    operating,
    points,
    relay_room,
    signals,
    tracks,
    wrong_side,
)
from simulator.faults.scene import FAULTS, MORE_FAULTS, Scene

__all__ = [
    "FAULTS", "MORE_FAULTS", "Injection", "Scene", "among_trains", "automatic", "logger",
    "operating", "points", "relay_room", "signals", "tracks", "wrong_side",
]  # fmt: skip
