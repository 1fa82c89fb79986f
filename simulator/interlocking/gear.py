"""The gear that routes are made of: tracks, points, gates and block instruments."""

from collections import deque
from random import Random

from simulator.interlocking.relays import Relay, RelayRoom
from simulator.timeline import Process, until
from stations import plan

OTHER = {"normal": "reverse", "reverse": "normal"}


class Track:
    def __init__(self, room: RelayRoom, track: plan.Track) -> None:
        self.plan = track
        self.name = track.name
        self.length = track.length_m or (750.0 if track.berth or track.boundary else 150.0)
        self.tpr = room.relay(track, "TPR", up=True)
        self.axpr = room.relay(track, "AXPR", up=True)
        self.axrr = room.relay(track, "AXRR")
        self.neighbours: list[Track] = []
        self.has_points = False
        self.taken = False
        """Part of a route that has been called and not yet released."""
        self.trains = 0

    def occupy(self) -> None:
        self.trains += 1
        self.tpr.set(False, 0.05)
        self.axpr.set(False, 0.15)
        if not self.tpr.up:
            # A route must not be left set for the next train because its track had failed.
            for circuit in self.tpr.circuits:
                circuit()

    def vacate(self) -> None:
        self.trains -= 1
        if not self.trains:
            # Slow to pick, so that a light engine is never lost between two tracks.
            self.tpr.set(True, 0.6)
            self.axpr.set(True, 0.9)


class Point:
    def __init__(
        self, room: RelayRoom, point: plan.Point, tracks: list[Track], rng: Random
    ) -> None:
        self.plan = point
        self.name = point.name
        self.tracks = tracks
        self.detection = {
            "normal": room.relay(point, "NWKR", up=True),
            "reverse": room.relay(point, "RWKR"),
        }
        self.command = {"normal": room.relay(point, "NWR"), "reverse": room.relay(point, "RWR")}
        self.ewnr = room.relay(point, "EWNR")
        self.crank_handles: list[Relay] = []
        self.lie = "normal"
        self.throw_s = rng.uniform(3.2, 5.2)
        self.routes = 0
        """How many routes hold it. Both lines of a crossover may, while it is normal."""
        self._moving = False
        self._commanded = deque([float("-inf")] * 2, maxlen=2)
        self._timeline, self._rng = room.timeline, rng

    @property
    def free(self) -> bool:
        return (
            not self.routes
            and not self._moving
            and all(track.tpr.up for track in self.tracks)
            and all(handle.up for handle in self.crank_handles)
        )

    @property
    def rested(self) -> bool:
        """Whether another throw would not be the third in about a minute."""
        return self._timeline.now - self._commanded[0] > 65

    def throw(self, position: str, seconds: float | None = None) -> Process:
        self._moving, self.lie = True, position
        yield 0.3
        self._commanded.append(self._timeline.now)
        self.command[position].set(True)
        yield 0.2
        yield from self.move(position, seconds or self.throw_s * self._rng.uniform(0.94, 1.06))
        yield 0.3
        self.command[position].set(False)
        self._moving = False

    def move(self, position: str, seconds: float) -> Process:
        """The blades alone, whether the motor or a crank handle drives them."""
        self.lie = position
        self.detection[OTHER[position]].set(False)
        yield seconds
        self.detection[position].set(True)


class Gate:
    """A level crossing, which its gateman opens to the road whenever no train needs it."""

    def __init__(self, room: RelayRoom, gate: plan.Gate, rng: Random) -> None:
        self.plan = gate
        self.name = gate.name
        self.lxcpr = room.relay(gate, "LXCPR")
        self.lxrr = room.relay(gate, "LXRR", up=True)
        self.routes = 0
        self._trains = 0
        self._closed = self._moving = False
        self._timeline, self._rng = room.timeline, rng

    def close(self) -> Process:
        """Close it for one train, and keep it so until `release`."""
        self._trains += 1
        yield from until(lambda: not self._moving)
        if not self._closed:
            self._moving = True
            yield self._rng.uniform(8, 16)
            self.lxcpr.set(True)
            yield self._rng.uniform(2, 4)
            self.lxrr.set(False)
            self._closed, self._moving = True, False

    def release(self) -> None:
        self._trains -= 1
        self._timeline.begin(self._open(), after=self._rng.uniform(5, 20))

    def _open(self) -> Process:
        yield from until(lambda: self._trains or not self.routes, every=3)
        if self._closed and not self._trains and not self._moving:
            self._closed, self._moving = False, True
            self.lxrr.set(True)
            yield self._rng.uniform(3, 5)
            self.lxcpr.set(False)
            yield 3
            self._moving = False


class Block:
    def __init__(self, room: RelayRoom, block: plan.Block) -> None:
        self.name = block.name
        self.lcpr = room.relay(block, "LCPR")
        self.tolr = room.relay(block, "TOLR")
        self.shkr = room.relay(block, "SHKR")

    def train_entered(self) -> None:
        self.lcpr.set(False, 0.6)
        self.tolr.set(True, 4.0)

    def train_arrived(self) -> None:
        self.tolr.set(False, 8.0)
