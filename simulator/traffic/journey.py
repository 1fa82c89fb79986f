"""One train's whole way along a line, laid out in metres."""

from dataclasses import dataclass

from simulator.interlocking.gear import Gate, Track
from simulator.interlocking.routes import Route
from simulator.traffic.passages import Passage
from simulator.traffic.station import Station

_TURNOUT_KMPH = 30
_SHUNTING_KMPH = 15


@dataclass(frozen=True, slots=True)
class Stretch:
    """A track, or with none the unmonitored line between two stations."""

    station: Station
    track: Track | None
    start: float
    end: float
    limit: float = float("inf")
    """In m/s."""
    route: Route | None = None
    """The route whose signal stands at its start."""
    gates: tuple[Gate, ...] = ()
    turns_back: bool = False


class Journey(list[Stretch]):
    @property
    def length(self) -> float:
        return self[-1].end if self else 0.0

    def add_passage(self, station: Station, passage: Passage) -> None:
        for step in passage:
            route, track = step.route, step.track
            gates = [gate for gate in station.yard.gates.values() if gate.plan.track == track.name]
            if route and step.at_signal:
                gates += route.gates
            self.append(
                Stretch(
                    station=station,
                    track=track,
                    start=self.length,
                    end=self.length + track.length,
                    limit=limit_kmph(route) / 3.6,
                    route=route if step.at_signal else None,
                    gates=tuple(gates),
                    turns_back=step.turns_back,
                )
            )

    def add_open_line(self, metres: float) -> None:
        self.append(Stretch(self[-1].station, None, self.length, self.length + metres))


def limit_kmph(route: Route | None) -> float:
    if route is None:
        return float("inf")
    if route.speed_kmph:
        return route.speed_kmph
    if route.signal.kind in ("shunt", "calling_on"):
        return _SHUNTING_KMPH
    return _TURNOUT_KMPH if route.turns_out else float("inf")
