"""How much of a station `cmu learn` finds from one day of its log, and how fast.

Method. Each layout runs for a day, and its log is learnt with no station file. Joints, signals'
places and routes are compared with the layout's own, counting those that the day's trains used. The
learnt file then judges another healthy day, and a third with track failures and passings at danger.
Speed is CPU time, as a ratio to `analyse` of the same log with the true file.
"""

import argparse
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.false_alarms import START, faulty, healthy, report
from imports.analysis import Options, analyse
from imports.learning.logs import learn_from_logs
from runtime.clock import DAY
from runtime.tables import LARGE, Table
from simulator import ALL_LAYOUTS, Simulation, layout, write_log
from stations.plan import Plan
from stations.station_file import parse_plan, read_plan

_FAULTS = ("track-failure", "signal-passed-at-danger")


def layout_facts(plan: Plan) -> dict[str, set[tuple[object, ...]]]:
    """In terms of the tracks that the log shows."""
    shown = {name for name, track in plan.tracks.items() if plan.track_relay(track)}
    return {
        "joints": {
            (name, other) for name in shown for other in plan.tracks[name].next
            if name < other and other in shown
        },
        "places": {
            (name, signal.rear if signal.rear in shown else None, signal.ahead)
            for name, signal in plan.signals.items() if signal.ahead
        },
        "routes": {
            (route.signal, tuple(filter(shown.__contains__, route.tracks)))
            for route in plan.routes.values() if route.tracks
        },
    }  # fmt: skip


@dataclass(frozen=True)
class Score:
    used: int
    missed: set[tuple[object, ...]]
    wrong: set[tuple[object, ...]]


def score(learnt: Plan, true: Plan, used: Plan) -> dict[str, Score]:
    found, whole, wanted = map(layout_facts, (learnt, true, used))
    return {k: Score(len(wanted[k]), wanted[k] - found[k], found[k] - whole[k]) for k in found}


def a_day(plan: Plan, log: Path, seed: int, *, everyday: bool) -> Plan:
    """Write its log, and return the plan without the signals and routes that no train used."""
    simulation = Simulation(plan, START, seed, everyday=everyday)
    with log.open("w", encoding="utf-8", newline="") as file:
        write_log(plan, simulation.readings(START + DAY), file)
    signals = simulation.stations[plan.code].yard.signals.values()
    used = [route for signal in signals for route in signal.routes if route.trains]
    routes = {each.name: plan.routes[each.name] for each in used if each.name in plan.routes}
    passed = {each.signal.name: plan.signals[each.signal.name] for each in used}
    return replace(plan, routes=routes, signals=passed)


def _try(plan: Plan, log: Path, seed: int, everyday: bool) -> bool:
    used = a_day(plan, log, seed, everyday=everyday)
    began = time.process_time()
    table = Table(log, log.name, limits=LARGE)
    text = learn_from_logs([table], Options(), {"code": plan.code}).station_file
    between = time.process_time()
    list(analyse(log, plan, Options()))
    ratio = (between - began) / (time.process_time() - between)
    learnt, right = parse_plan(text), True
    print(f"{plan.name}: {ratio:.1f} times as long as analyse")
    for kind, each in score(learnt, plan, used).items():
        print(f"  {kind}: {each.used - len(each.missed)} of {each.used}, {len(each.wrong)} wrong")
        for heading, facts in (("missed", each.missed), ("wrong", each.wrong)):
            print("".join(f"    {heading}: {fact}\n" for fact in sorted(facts, key=str)), end="")
        right &= len(each.missed) <= 0.05 * each.used and len(each.wrong) <= 0.02 * each.used
    well = healthy([plan], DAY, seed + 1, everyday=everyday, judged_by=[learnt])
    ill = faulty([plan], _FAULTS * 3, seed + 2, everyday=everyday, judged_by=[learnt])
    return report("  Another day", well, [plan]) & report("  Faults", ill, [plan]) & right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("stations", nargs="*", help="station files or layouts; by default, all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--everyday", action="store_true", help="with shunting and the like")
    given = parser.parse_args()
    plans = [layout(n) if n in ALL_LAYOUTS else read_plan(n) for n in given.stations or ALL_LAYOUTS]
    with TemporaryDirectory() as folder:
        right = [_try(plan, Path(folder, "day.csv"), given.seed, given.everyday) for plan in plans]
    sys.exit(not all(right))


if __name__ == "__main__":
    main()
