"""Turns a station's readings into findings. No Django, no I/O and no clock.

Theory of operation. `compiler` applies each rule to each piece of gear and draws the result as a
circuit, much like a relay room's: inputs feed elements (and, timer, latch, counter), which feed
other elements, and at the end of each chain is an annunciator. Rules that say the same thing share
its elements. A `Board` holds a circuit's state. A change wakes only the elements wired to it, so
its cost does not grow with the station. Every wire is true, false or unknown; unknown raises
nothing and ends nothing. The `Guard` keeps from the boards the drops that say nothing of the gear.
The follower in `trains` knows where the trains are, and its beliefs are wires on a board too.
"""

from alarms.engine.engine import Engine
from alarms.engine.findings import INPUT_DOUBTED, Doubt, Finding
from alarms.engine.guard import HOLD
from protocols.sentence import Sentence

__all__ = ["HOLD", "INPUT_DOUBTED", "Doubt", "Engine", "Finding", "Sentence"]
