"""A route: what it needs before it may be called, and what it holds until it is released."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from simulator.interlocking.gear import Gate, Point, Track
from simulator.interlocking.relays import Relay

if TYPE_CHECKING:
    from simulator.interlocking.signals import Signal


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

    @property
    def turns_out(self) -> bool:
        return "reverse" in self.points.values()

    @property
    def detected(self) -> bool:
        return all(point.detection[position].up for point, position in self.points.items())

    @property
    def clear(self) -> bool:
        return all(track.tpr.up for track in self.tracks)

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
            and all(
                point.lie == position or (point.free and point.rested)
                for point, position in self.points.items()
            )
        )

    def relays(self) -> list[Relay]:
        """Every relay that has a say in whether the signal may be off."""
        return [
            self.rr,
            *(track.tpr for track in self.tracks),
            *(point.detection[position] for point, position in self.points.items()),
            *(handle for point in self.points for handle in point.crank_handles),
            *(gate.lxcpr for gate in self.gates),
        ]

    def conflicts_with(self, other: "Route") -> bool:
        return not set(self.tracks).isdisjoint(other.tracks) or any(
            other.points.get(point, position) != position for point, position in self.points.items()
        )

    def hold(self, holding: bool) -> None:
        for track in self.tracks:
            track.taken = holding
        gear: list[Point | Gate] = [*self.points, *self.gates]
        for each in gear:
            each.routes += 1 if holding else -1
