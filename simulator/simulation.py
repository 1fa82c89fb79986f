"""Any number of stations running together, from a seed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from random import Random
from typing import Any, TypeVar

from simulator.account import Injection
from simulator.faults.scene import SCRIPTS, Scene
from simulator.faults.wear import WEAR, Wear
from simulator.timeline import Timeline
from simulator.traffic.line import Line
from simulator.traffic.station import Station
from simulator.traffic.upkeep import upkeep
from simulator.workings import day_to_day
from stations.plan import Plan
from stations.readings import Reading

TRAINS_PER_HOUR = 3.0
_POWER_UP_S = 10.0
_UNDER_WAY_S = 1800.0
_BATCH_MS = 3_600_000

_T = TypeVar("_T")


class Simulation:
    """The same plans, start and seed give the same readings, however `run` is called.

    Stations of one `section` that have a `km` pass their trains on to each other.
    `trains_per_hour` are offered at each way onto a line; a full line takes fewer.
    With `everyday`, stations differ in their circuits, trains are about when the readings begin,
    and there is shunting, stabling and all the other working that is no fault.
    """

    def __init__(
        self,
        plans: Plan | Iterable[Plan],
        start: int,
        seed: int = 0,
        trains_per_hour: float = TRAINS_PER_HOUR,
        *,
        everyday: bool = False,
    ) -> None:
        self.start = self.now = start - start % 1000
        """In ms since the epoch, and a whole second so that loggers' stamps are exact."""
        self.stations: dict[str, Station] = {}
        self._timelines: list[Timeline] = []
        self._rng = Random(seed)
        for neighbours in _lines([plans] if isinstance(plans, Plan) else plans):
            timeline = Timeline(self.start)
            under_way = _UNDER_WAY_S if everyday else 0
            timeline.now = -_POWER_UP_S - under_way
            line = Line(neighbours, timeline, Random(f"{seed} {neighbours[0].code}"), everyday)
            timeline.run(-under_way)
            if trains_per_hour:
                line.open(trains_per_hour)
            if everyday:
                timeline.run(0)
            for station in line.stations:
                room = station.yard.room
                room.readings = [Reading(self.start, *each, True) for each in room.inputs.items()]
                timeline.begin(upkeep(station))
                if everyday:
                    timeline.begin(day_to_day(station))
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

    @property
    def account(self) -> list[Injection]:
        """Every fault and piece of working so far, whether it was asked for or came by itself."""
        return [each for station in self.stations.values() for each in station.account]

    def sites(self, alarm: str) -> list[tuple[str, str]]:
        """Each (station, gear) that has the wiring and the traffic for this fault."""
        sites = _named(SCRIPTS, alarm, "alarm").sites
        return [(code, gear) for code, each in self.stations.items() for gear in sites(each)]

    def inject(
        self, alarm: str, station: str | None = None, gear: str | None = None, at: int | None = None
    ) -> Injection:
        """Cause the fault behind an alarm, from `at` or now, as soon as traffic leaves room.

        The name of any other fault or piece of working may stand for the alarm's.
        What is not given is chosen by the seed. Raises ValueError if there is no place for it.
        """
        fault = _named(SCRIPTS, alarm, "alarm")
        place, gear, site = self._choose(alarm, fault.sites, station, gear)
        scene = Scene.of(place, alarm, gear)
        place.timeline.begin(scene.play(fault.script, site), after=self._seconds_to(at))
        return scene.injection

    def miswire(self, station: str, input: str, at: int | None = None) -> None:
        """From `at` or now, the logger reads the other contact of this input's relay."""
        place = _named(self.stations, station, "station")
        room = place.yard.room
        _named(
            {name: value for name, value in room.inputs.items() if type(value) is bool},
            input,
            "relay input",
        )
        place.timeline.after(self._seconds_to(at), room.cross, input)

    def wear(
        self,
        kind: str,
        fails: int,
        station: str | None = None,
        gear: str | None = None,
        begins: int | None = None,
    ) -> Wear:
        """Have gear worsen from `begins` or now, to reach the threshold of its alarm at `fails`."""
        sites, worsen = _named(WEAR, kind, "kind of wear")
        begins = self.now if begins is None else begins
        if fails <= begins:
            raise ValueError("wear must begin before it fails")
        place, gear, site = self._choose(kind, sites, station, gear)
        wear = Wear(kind, place.plan.code, gear, begins, fails)
        place.timeline.begin(worsen(place, wear, site))
        return wear

    def _choose(
        self,
        what: str,
        sites: Callable[[Station], Mapping[str, Any]],
        code: str | None,
        gear: str | None,
    ) -> tuple[Station, str, Any]:
        stations = [_named(self.stations, code, "station")] if code else self.stations.values()
        found = [(each, name, site) for each in stations for name, site in sites(each).items()]
        if not found:
            raise ValueError(f"{code or 'no station'} has {'no ' * bool(code)}gear for {what}")
        wanted = [one for one in found if gear in (None, one[1])]
        if not wanted:
            possible = ", ".join(dict.fromkeys(name for _, name, _ in found))
            raise ValueError(f"{what} cannot happen at {gear!r}; it can at {possible}")
        return self._rng.choice(wanted)

    def _seconds_to(self, time: int | None) -> float:
        return 0 if time is None else max(0, time - self.now) / 1000


def _named(things: Mapping[str, _T], name: str, noun: str) -> _T:
    if name not in things:
        guesses = get_close_matches(name, things)
        hint = f"; did you mean {' or '.join(guesses)}?" if guesses else ""
        raise ValueError(f"there is no {noun} {name!r}{hint}")
    return things[name]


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
