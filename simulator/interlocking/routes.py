"""A route: what it needs before it may be called, and what it holds until it is released."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simulator.interlocking.gear import Gate, Point, Slot, Track
from simulator.interlocking.relays import Relay
from simulator.timeline import Process

if TYPE_CHECKING:
    from simulator.interlocking.signals import Signal


def can_be_laid(points: dict[Point, str]) -> bool:
    return all(
        point.lie == position or (point.free and point.rested) for point, position in points.items()
    )


@dataclass(eq=False)
class Overlap:
    """The line beyond the exit signal that is kept free in case the train overruns."""

    tracks: list[Track] = field(default_factory=list)
    points: dict[Point, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.tracks or self.points)

    @property
    def extent(self) -> list[Track]:
        """Its tracks, and those of the other ends of its points."""
        return [*self.tracks, *(track for point in self.points for track in point.tracks)]


@dataclass(eq=False)
class Route:
    name: str
    signal: "Signal"
    exit: "Signal | None"
    tracks: list[Track]
    points: dict[Point, str]
    gates: list[Gate]
    speed_kmph: float | None
    rr: Relay
    overlap: Overlap = field(default_factory=Overlap)
    slot: Slot | None = None
    indicator: bool = False
    trains: int = 0
    """How many have entered it."""

    @property
    def permissive(self) -> bool:
        """It may lead onto a line that is occupied."""
        return self.signal.kind in ("calling_on", "shunt")

    @property
    def extent(self) -> list[Track]:
        """Every track that it has a say in, with the far ends of its points and its overlap."""
        ends = (track for point in self.points for track in point.tracks)
        return [*self.tracks, *ends, *self.overlap.extent]

    @property
    def turns_out(self) -> bool:
        return "reverse" in self.points.values()

    @property
    def detected(self) -> bool:
        return all(point.detects(position) for point, position in self.points.items())

    @property
    def clear(self) -> bool:
        occupiable = self.permissive and self.tracks[-1].plan.berth and len(self.tracks) > 1
        tracks = self.tracks[:-1] if occupiable else self.tracks
        return all(track.tpr.up for track in (*tracks, *self.overlap.tracks))

    @property
    def protected(self) -> bool:
        """Its gates are closed and its crank handles are in."""
        return all(gate.lxcpr.up for gate in self.gates) and all(
            handle.up for point in self.points for handle in point.crank_handles
        )

    @property
    def available(self) -> bool:
        return (
            self.clear
            and not any(track.taken for track in self.tracks)
            and all(track.overlap_beyond <= {self.signal.rear} for track in self.tracks)
            and can_be_laid(self.points)
            and (not self.needs_overlap or self._overlap_is_free)
        )

    @property
    def needs_overlap(self) -> bool:
        """It has one, and no route that is set onward from the exit signal stands in for it."""
        return bool(self.overlap) and not (self.exit and self.exit.expects_train)

    @property
    def _overlap_is_free(self) -> bool:
        taken = any(track.taken or track.overlap_beyond for track in self.overlap.tracks)
        return not taken and can_be_laid(self.overlap.points)

    def relays(self) -> list[Relay]:
        """Every relay that has a say in whether the signal may be off."""
        return [
            self.rr,
            *(track.tpr for track in (*self.tracks, *self.overlap.tracks)),
            *(end[position] for point, position in self.points.items() for end in point.ends),
            *(end[lie] for point, lie in self.overlap.points.items() for end in point.ends),
            *([self.slot.yr] if self.slot else []),
            *(handle for point in self.points for handle in point.crank_handles),
            *(gate.lxcpr for gate in self.gates),
        ]

    def conflicts_with(self, other: "Route") -> bool:
        return not set(self.tracks).isdisjoint(other.tracks) or any(
            other.points.get(point, position) != position for point, position in self.points.items()
        )

    def hold(self) -> None:
        for track in self.tracks:
            track.taken = True
        gear: list[Point | Gate] = [*self.points, *self.gates]
        for each in gear:
            each.routes += 1

    def free(self, *, behind_train: bool = False) -> Process:
        """Free it all at once, or each track and its points as the train clears them."""
        held = list(self.points)
        for track in self.tracks:
            if behind_train and track is not self.tracks[-1]:
                while not track.tpr.up:
                    yield 0.5
            track.taken = False
            onward = self.tracks[self.tracks.index(track) + 1 :]
            for point in [each for each in held if track in each.tracks or not onward]:
                if set(point.tracks).isdisjoint(onward):
                    point.routes -= 1
                    held.remove(point)
        for gate in self.gates:
            gate.routes -= 1
