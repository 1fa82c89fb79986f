"""The gear that routes are made of: tracks, points, gates, slots and block instruments."""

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
        self.overlap_beyond: set[Track | None] = set()
        """The berths whose overlap it is held as."""
        self.trains = 0
        self._picks_s = room.design.track_picks_s
        if self.axpr.wired and self.tpr.input in (None, self.axpr.input):
            # With no track circuit, the axle counter is what the interlocking goes by.
            self.tpr, self.axpr = self.axpr, Relay(room, None, False, True)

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
            self.tpr.set(True, self._picks_s)
            self.axpr.set(True, self._picks_s + 0.3)


class Point:
    def __init__(
        self, room: RelayRoom, point: plan.Point, tracks: list[Track], rng: Random
    ) -> None:
        named = [end for end in point.ends if end.name and room.plan.relay(end, "NWKR")]
        detected: list[plan.Point | plan.PointEnd] = [*named]
        if not named or room.plan.relay(point, "NWKR"):
            detected.append(point)
        self.plan = point
        self.name = point.name
        self.tracks = tracks
        self.ends = [
            {"normal": room.relay(end, "NWKR", up=True), "reverse": room.relay(end, "RWKR")}
            for end in detected
        ]
        """The detection of each end, or of them all in series."""
        self.detection = self.ends[-1]
        """The end that faults befall."""
        self.command = {"normal": room.relay(point, "NWR"), "reverse": room.relay(point, "RWR")}
        self.ewnr = room.relay(point, "EWNR")
        self.crank_handles: list[Relay] = []
        self.lie = "normal"
        self.throw_s = rng.uniform(*room.design.throw_s)
        self.throw_s *= len(self.ends) if room.design.ends_in_turn else 1
        self.routes = 0
        """How many routes hold it. Both lines of a crossover may, while it is normal."""
        self._moving = False
        self._commanded = deque([float("-inf")] * 2, maxlen=2)
        self._timeline, self._design, self._rng = room.timeline, room.design, rng

    def detects(self, position: str) -> bool:
        return all(end[position].up for end in self.ends)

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

    def throw(self, position: str, seconds: float | None = None, waits_s: float = 0.3) -> Process:
        """`waits_s` is how long the command is kept up once the blades have stopped."""
        self._moving, self.lie = True, position
        yield 0.3
        self._commanded.append(self._timeline.now)
        self.command[OTHER[position]].drop()
        self.command[position].set(True)
        yield 0.2
        yield from self.move(position, seconds or self.throw_s * self._rng.uniform(0.94, 1.06))
        yield waits_s
        self.command[position].set(False, self._design.command_lingers_s)
        self._moving = False

    def confirm(self) -> None:
        """Command it to where it lies, which moves nothing."""
        if not self._moving:
            self.command[self.lie].set(True)
            self.command[self.lie].set(False, self._design.command_lingers_s or 0.8)

    def move(self, position: str, seconds: float) -> Process:
        """The blades alone, whether the motor or a crank handle drives them."""
        self.lie = position
        if self._design.ends_in_turn:
            for end in self.ends:
                end[OTHER[position]].set(False)
                yield seconds / len(self.ends)
                end[position].set(True)
            return
        for end in self.ends:
            end[OTHER[position]].set(False)
        for end in self.ends[:-1]:
            end[position].set(True, seconds * 0.8)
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


class Slot:
    """Another cabin's leave to take a signal off, given some time after it is asked for."""

    def __init__(self, room: RelayRoom, slot: plan.Slot, rng: Random) -> None:
        self.yr = room.relay(slot, "YR")
        self._routes = 0
        self._rng = rng

    def ask(self) -> None:
        self._routes += 1
        self.yr.set(True, self._rng.uniform(3, 50))

    def give_back(self) -> None:
        self._routes -= 1
        if not self._routes:
            self.yr.set(False, self._rng.uniform(1, 10))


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
