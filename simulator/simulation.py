"""Any number of stations running together, from a seed."""

from collections.abc import Iterable, Iterator
from random import Random

from simulator.timeline import Timeline
from simulator.traffic.line import Line
from simulator.traffic.station import Station
from simulator.traffic.upkeep import upkeep
from stations.plan import Plan
from stations.readings import Reading

TRAINS_PER_HOUR = 3.0
_POWER_UP_S = 10.0
_BATCH_MS = 3_600_000


class Simulation:
    """The same plans, start and seed give the same readings, however `run` is called.

    Stations of one `section` that have a `km` pass their trains on to each other.
    `trains_per_hour` are offered at each way onto a line; a full line takes fewer.
    """

    def __init__(
        self,
        plans: Plan | Iterable[Plan],
        start: int,
        seed: int = 0,
        trains_per_hour: float = TRAINS_PER_HOUR,
    ) -> None:
        self.start = self.now = start - start % 1000
        """In ms since the epoch, and a whole second so that loggers' stamps are exact."""
        self.stations: dict[str, Station] = {}
        self._timelines: list[Timeline] = []
        for neighbours in _lines([plans] if isinstance(plans, Plan) else plans):
            timeline = Timeline(self.start)
            timeline.now = -_POWER_UP_S
            line = Line(neighbours, timeline, Random(f"{seed} {neighbours[0].code}"))
            timeline.run(0)
            if trains_per_hour:
                line.open(trains_per_hour)
            for station in line.stations:
                room = station.yard.room
                room.readings = [Reading(self.start, *each, True) for each in room.inputs.items()]
                timeline.begin(upkeep(station))
                self.stations[station.plan.code] = station
            self._timelines.append(timeline)

    def run(self, until: int) -> dict[str, list[Reading]]:
        """Each station's readings since the last call. The first call states every input."""
        self.now = max(self.now, until)
        for timeline in self._timelines:
            timeline.run((self.now - self.start) / 1000)
        readings = {}
        for code, station in self.stations.items():
            readings[code], station.yard.room.readings = station.yard.room.readings, []
        return readings

    def batches(self, until: int) -> Iterator[dict[str, list[Reading]]]:
        """`run` an hour at a time, so that a long period takes little memory."""
        yield self.run(self.now)
        while self.now < until:
            yield self.run(min(until, self.now + _BATCH_MS))

    def readings(self, until: int, code: str | None = None) -> Iterator[Reading]:
        """The readings of one station, by default the first, in time order."""
        for batch in self.batches(until):
            yield from batch[code or next(iter(batch))]


def _lines(plans: Iterable[Plan]) -> list[list[Plan]]:
    lines: dict[tuple[str, ...], list[Plan]] = {}
    codes: set[str] = set()
    for plan in plans:
        if plan.code in codes:
            raise ValueError(f"two stations have the code {plan.code}")
        codes.add(plan.code)
        placed = plan.section and plan.km is not None
        lines.setdefault((plan.division, plan.section) if placed else (plan.code,), []).append(plan)
    return [sorted(line, key=lambda plan: plan.km or 0) for line in lines.values()]
