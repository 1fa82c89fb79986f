"""Whether the built-in rules raise false alarms, and whether they miss true ones.

Method. The simulator's layouts run together with their everyday working, and each station's
readings go to the rule engine. The simulator keeps its own account of what it does. A fault is
caught if its alarm is raised on its gear while it lasts. Any other alarm is false, unless the
account names it as a true consequence of something going on there at the time.

First the traffic is healthy. Then each fault is injected at each station that has gear for it, one
at a time, and then all again, several at once. The simulator shares no code with the rules, but
both follow one reading of signalling practice: this is no substitute for logs from real stations.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain, zip_longest
from pathlib import Path
from random import Random

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine, Finding
from runtime.clock import DAY, HOUR, MINUTE, SECOND
from simulator import (
    ALL_LAYOUTS,
    FAULTS,
    MORE_FAULTS,
    WORKINGS,
    Injection,
    Simulation,
    layout,
    write_log,
)
from simulator.faults.scene import ANYTHING
from stations.plan import Plan
from stations.readings import Reading
from stations.station_file import read_plan

START = 1_772_562_600_000
_LONGEST_FAULT = 12 * HOUR
_AFTERMATH = 5 * SECOND
_FOREWARNING = SECOND // 2
"""An alarm may take its beginning from an ordinary change just before the fault."""
_SHOWN_OF_EACH = 3
_BLINDING = (
    "inputs-dropped-together", "track-feed-break", "input-doubted", "power-failure",
)  # fmt: skip


@dataclass
class Outcome:
    readings: int = 0
    caught: list[Injection] = field(default_factory=list)
    missed: list[Injection] = field(default_factory=list)
    false: list[tuple[str, Finding]] = field(default_factory=list)
    account: list[Injection] = field(default_factory=list)


def _lasts_over(each: Injection, time: int) -> bool:
    began = each.began
    return (
        began is not None
        and began - _FOREWARNING <= time
        and not (each.ended and time > each.ended + _AFTERMATH)
    )


class _Trial:
    def __init__(
        self,
        plans: list[Plan],
        seed: int,
        trains_per_hour: float,
        everyday: bool,
        logs: Path | None,
        judged_by: Sequence[Plan],
    ) -> None:
        self.simulation = Simulation(plans, START, seed, trains_per_hour, everyday=everyday)
        self._engines = {plan.code: Engine(plan, builtin_rulebook()) for plan in judged_by or plans}
        self._raised: dict[str, dict[object, Finding]] = {plan.code: {} for plan in plans}
        self._readings = 0
        self._logs = logs
        self._kept: dict[str, list[Reading]] = {plan.code: [] for plan in plans}

    def run(self, period: int) -> None:
        for batch in self.simulation.batches(self.simulation.now + period):
            for code, readings in batch.items():
                self._readings += len(readings)
                self._kept[code] += readings if self._logs else ()
                engine = self._engines[code]
                engine.feed(readings)
                engine.advance(self.simulation.now - 100)
                self._raised[code].update((each.identity, each) for each in engine.drain())

    def wait_for(self, faults: list[Injection]) -> None:
        given_up = self.simulation.now + _LONGEST_FAULT
        while not all(fault.ended for fault in faults):
            if self.simulation.now > given_up:
                raise RuntimeError(f"the simulator is stuck in {faults}")
            self.run(2 * MINUTE)
        self.run(5 * MINUTE)

    def outcome(self) -> Outcome:
        outcome = Outcome(self._readings, account=self.simulation.account)
        for code, station in self.simulation.stations.items():
            raised = list(self._raised[code].values())
            for fault in station.account:
                if fault.alarm and fault.ended:
                    caught = _take_alarms(fault, raised)
                    (outcome.caught if caught else outcome.missed).append(fault)
            outcome.false += ((code, f) for f in raised if not _explained(f, station.account))
            if self._logs:
                self._logs.mkdir(parents=True, exist_ok=True)
                with (self._logs / f"{code}.csv").open("w", encoding="utf-8", newline="") as file:
                    write_log(station.plan, self._kept[code], file)
        return outcome


def _take_alarms(fault: Injection, raised: list[Finding]) -> bool:
    """Take the fault's own alarms out of `raised`, and say whether they were all there."""
    wanted = {fault.gear, *fault.more_gear}
    for finding in list(raised):
        mine = finding.rule == fault.alarm and finding.gear in wanted
        if mine and _lasts_over(fault, finding.begins):
            wanted.remove(finding.gear)
            raised.remove(finding)
    return not wanted


def _explained(finding: Finding, account: list[Injection]) -> bool:
    return any(
        (finding.rule in each.also or each.also == ANYTHING) and _lasts_over(each, finding.begins)
        for each in account
    )


def healthy(
    plans: list[Plan],
    period: int,
    seed: int = 0,
    trains_per_hour: float = 4,
    *,
    everyday: bool = False,
    logs: Path | None = None,
    judged_by: Sequence[Plan] = (),
) -> Outcome:
    trial = _Trial(plans, seed, trains_per_hour, everyday, logs, judged_by)
    trial.run(period)
    return trial.outcome()


def faulty(
    plans: list[Plan],
    alarms: Iterable[str],
    seed: int = 0,
    trains_per_hour: float = 4,
    *,
    everyday: bool = False,
    at_once: int = 1,
    logs: Path | None = None,
    judged_by: Sequence[Plan] = (),
) -> Outcome:
    """Each station gets every fault that it can have, `at_once` of them at a time."""
    trial = _Trial(plans, seed, trains_per_hour, everyday, logs, judged_by)
    simulation, names = trial.simulation, list(alarms)
    trial.run(10 * MINUTE)
    if at_once > 1:
        Random(seed).shuffle(names)
    places = {name: {code for code, _ in simulation.sites(name)} for name in names}
    rounds = [
        [[(name, code) for name in group] for group in _groups(possible, at_once)]
        for code in simulation.stations
        for possible in [[name for name in names if code in places[name]]]
    ]
    for groups in zip_longest(*rounds, fillvalue=[]):
        trial.wait_for([simulation.inject(*each) for each in chain.from_iterable(groups)])
    return trial.outcome()


def _groups(names: Sequence[str], size: int) -> Iterable[Sequence[str]]:
    """A fault that blinds the logger comes alone, since nobody could see others through it."""
    blinding = [name for name in names if name in _BLINDING and size > 1]
    others = [name for name in names if name not in blinding]
    yield from (others[at : at + size] for at in range(0, len(others), size))
    yield from ([name] for name in blinding)


def report(heading: str, outcome: Outcome, plans: list[Plan]) -> bool:
    """Print the outcome, and say whether it is without fault."""
    zones = {plan.code: plan.zone for plan in plans}

    def when(code: str, time: int | None) -> str:
        return f"{datetime.fromtimestamp((time or 0) / 1000, zones[code]):%d/%m/%Y %H:%M:%S}"

    worked = sum(bool(each.ended) and each.name in WORKINGS for each in outcome.account)
    print(f"{heading}: {outcome.readings:,} readings, {worked} pieces of working")
    print(f"  {len(outcome.caught)} caught, {len(outcome.missed)} missed,", end=" ")
    print(f"{len(outcome.false)} false alarms")
    for fault in outcome.missed:
        began = when(fault.station, fault.began)
        print(f"missed: {fault.station} {fault.name} {fault.gear} from {began}")
    shown: Counter[tuple[str, ...]] = Counter()
    for code, finding in outcome.false:
        going_on = [
            e for e in outcome.account if e.station == code and _lasts_over(e, finding.begins)
        ]
        during = ", ".join(each.name for each in going_on) or "plain traffic"
        shown[finding.rule, during] += 1
        if shown[finding.rule, during] <= _SHOWN_OF_EACH:
            at = when(code, finding.begins)
            print(f"false: {code} {finding.rule} {finding.gear} at {at}, during {during}")
    return not (outcome.missed or outcome.false)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("stations", nargs="*", help="station files or layouts; by default, all the layouts")
    add("--days", type=float, default=5, help="of healthy traffic")
    add("--seed", type=int, default=0)
    add("--trains-per-hour", type=float, default=4)
    add(
        "--fault",
        action="append",
        choices=[*FAULTS, *MORE_FAULTS],
        metavar="NAME",
        help="only these",
    )
    add("--at-once", type=int, nargs="*", default=[1, 3], help="a round of faults for each number")
    add("--logs", type=Path, help="keep each round's event logs in this folder")
    given = parser.parse_args()
    plans = [layout(n) if n in ALL_LAYOUTS else read_plan(n) for n in given.stations or ALL_LAYOUTS]
    traffic = (given.seed, given.trains_per_hour)
    logs = given.logs and given.logs / "healthy"
    well = healthy(plans, round(given.days * DAY), *traffic, everyday=True, logs=logs)
    right = report(f"Healthy, {len(plans)} stations, {given.days:g} days", well, plans)
    for number in given.at_once:
        names = given.fault or [*FAULTS, *MORE_FAULTS]
        logs = given.logs and given.logs / f"faults-{number}"
        ill = faulty(plans, names, *traffic, everyday=True, at_once=number, logs=logs)
        right &= report(f"Faults, {number} at a time", ill, plans)
    sys.exit(not right)


if __name__ == "__main__":
    main()
