"""Whether the built-in rules raise false alarms, and whether they miss true ones.

Method. The simulator's layouts run together, and each station's readings go to the rule engine.
First the traffic is healthy, so every alarm is false. Then the fault behind each of the 60 alarms
is injected into such traffic, one at a time, at each station that has gear for it. It is caught if
that alarm is raised on that gear while the fault lasts. Any other alarm is false, unless the
fault's script names it as a true consequence. The simulator shares no code with the rules, but both
follow one reading of signalling practice: this is no substitute for logs from real stations.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine, Finding
from runtime.clock import DAY, HOUR, MINUTE, to_iso
from simulator import FAULTS, LAYOUTS, Injection, Simulation, layout
from stations.plan import Plan
from stations.station_file import read_plan

START = 1_772_562_600_000
_LONGEST_FAULT = 6 * HOUR


@dataclass
class Outcome:
    readings: int = 0
    caught: list[Injection] = field(default_factory=list)
    missed: list[Injection] = field(default_factory=list)
    false: list[tuple[str, Finding]] = field(default_factory=list)


class _Trial:
    def __init__(self, plans: list[Plan], seed: int, trains_per_hour: float) -> None:
        self.simulation = Simulation(plans, START, seed, trains_per_hour)
        self.outcome = Outcome()
        self._engines = {plan.code: Engine(plan, builtin_rulebook()) for plan in plans}
        self._seen: set[tuple[str, str, str, int]] = set()

    def run(self, period: int) -> list[tuple[str, Finding]]:
        """The alarms newly raised, with their stations."""
        raised = []
        for batch in self.simulation.batches(self.simulation.now + period):
            for code, readings in batch.items():
                self.outcome.readings += len(readings)
                engine = self._engines[code]
                engine.feed(readings)
                engine.advance(self.simulation.now - 100)
                raised += [(code, f) for f in engine.drain() if self._is_new(code, f)]
        return raised

    def inject(self, alarm: str, station: str) -> None:
        fault, raised = self.simulation.inject(alarm, station), []
        given_up = self.simulation.now + _LONGEST_FAULT
        while not fault.ended:
            if self.simulation.now > given_up:
                raise RuntimeError(f"the simulator is stuck in {fault}")
            raised += self.run(2 * MINUTE)
        raised += self.run(5 * MINUTE)
        exact = [
            (code, finding)
            for code, finding in raised
            if (code, finding.rule, finding.gear) == (station, alarm, fault.gear)
            and (fault.began or 0) <= finding.begins <= (fault.ended or 0)
        ]
        (self.outcome.caught if exact else self.outcome.missed).append(fault)
        self.outcome.false += (
            (code, finding)
            for code, finding in raised
            if (code, finding) not in exact[:1]
            and not (code == station and finding.rule in fault.also)
        )

    def _is_new(self, code: str, finding: Finding) -> bool:
        new = (code, *finding.identity) not in self._seen
        self._seen.add((code, *finding.identity))
        return new


def healthy(plans: list[Plan], period: int, seed: int = 0, trains_per_hour: float = 4) -> Outcome:
    trial = _Trial(plans, seed, trains_per_hour)
    trial.outcome.false = trial.run(period)
    return trial.outcome


def faulty(
    plans: list[Plan], alarms: Iterable[str], seed: int = 0, trains_per_hour: float = 4
) -> Outcome:
    trial = _Trial(plans, seed, trains_per_hour)
    trial.outcome.false += trial.run(10 * MINUTE)
    for alarm in alarms:
        for station in dict.fromkeys(code for code, _ in trial.simulation.sites(alarm)):
            trial.inject(alarm, station)
    return trial.outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("stations", nargs="*", help="station files; by default, the layouts")
    parser.add_argument("--days", type=float, default=5, help="of healthy traffic")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--trains-per-hour", type=float, default=4)
    given = parser.parse_args()
    plans = [read_plan(path) for path in given.stations] or [layout(name) for name in LAYOUTS]
    well = healthy(plans, round(given.days * DAY), given.seed, given.trains_per_hour)
    print(f"Healthy: {len(plans)} stations, {given.days:g} days, {well.readings:,} readings")
    print(f"  {len(well.false)} false alarms")
    ill = faulty(plans, FAULTS, given.seed, given.trains_per_hour)
    kinds = {fault.alarm for fault in ill.caught + ill.missed}
    print(f"Faulty: {len(ill.caught) + len(ill.missed)} injections of {len(kinds)} alarms")
    print(f"  {len(ill.caught)} caught, {len(ill.missed)} missed, {len(ill.false)} false alarms")
    for fault in ill.missed:
        print(f"missed: {fault.station} {fault.alarm} {fault.gear}")
    shown: Counter[tuple[str, str]] = Counter()
    for code, finding in well.false + ill.false:
        shown[code, finding.rule] += 1
        if shown[code, finding.rule] <= 3:
            print(f"false: {code} {finding.rule} {finding.gear} at {to_iso(finding.begins)}")
    sys.exit(bool(shown or ill.missed))


if __name__ == "__main__":
    main()
