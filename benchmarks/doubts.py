"""What checking inputs and grouping incidents add to the cost of the rules.

Method. Simulated traffic is made beforehand for generated stations, and fed in batches of 500 to
the whole engine and, as the baseline, to its rules alone. Times are the process's CPU time. The two
take turns, so that a busy host slows them alike, and each keeps its best turn. The lines of Python
that an event runs give the same ratio free of any noise. This is done on healthy traffic, and again
with a route release relay dead and doubted.

Memory is the size of what the checks and incidents save, and the number of objects in the process,
on each day of a simulated month. Another input is dead, inverted or swapped on each day of it.
"""

import argparse
import gc
import json
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from random import Random
from types import FrameType
from typing import Any

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.running import RunningRules
from alarms.engine.wiring import wiring_for
from benchmarks.timing import cpu_seconds
from simulator import Simulation, generate_plan
from stations.plan import Plan
from stations.readings import Reading

START, DAY = 1_772_562_600_000, 86_400_000
SIZES, BATCH = (150, 1024, 4096), 500

Work = Callable[[], None]


def whole_engine(plan: Plan, state: dict[str, Any], readings: Sequence[Reading]) -> Work:
    engine = Engine(plan, builtin_rulebook(), state)

    def work() -> None:
        for at in range(0, len(readings), BATCH):
            engine.feed(readings[at : at + BATCH])
            engine.drain()

    return work


def rules_alone(plan: Plan, state: dict[str, Any], readings: Sequence[Reading]) -> Work:
    rules = RunningRules(wiring_for(plan, builtin_rulebook()), state)

    def work() -> None:
        for at in range(0, len(readings), BATCH):
            for time, name, value, stated in readings[at : at + BATCH]:
                if time != rules.clock:
                    rules.advance(time)
                rules.take(time, name, value, stated)
            rules.register.journal.clear()

    return work


def lines_run(work: Work) -> int:
    lines = 0

    def count(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal lines
        lines += event == "line"
        return count

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        work()
    finally:
        sys.settrace(tracer)
    return lines


def compare(plan: Plan, readings: Sequence[Reading], turns: int) -> str:
    """The first half of the readings is the run-up."""
    half, engine = len(readings) // 2, Engine(plan, builtin_rulebook())
    engine.feed(readings[:half])
    state, timed = engine.state(), readings[half:]
    engine.feed(timed)
    doubts = sum(finding.doubt is not None for finding in engine.standing())
    ways = (whole_engine, rules_alone)
    rounds = [[cpu_seconds(way(plan, state, timed), 1) for way in ways] for _ in range(turns)]
    whole, alone = map(min, zip(*rounds, strict=True))
    lines, baseline = (lines_run(way(plan, state, timed[:5000])) for way in ways)
    return (
        f"{len(plan.inputs):>6} {doubts:>6} {len(timed) / alone:>14,.0f}"
        f" {whole / alone:>9.2f}x {lines / baseline:>10.2f}x"
    )


def speed(events: int, turns: int) -> None:
    print("inputs doubts rules' events/s  time/base  lines/base")
    for size in SIZES:
        plan = generate_plan(size)
        traffic = Simulation(plan, START, trains_per_hour=6).readings(START + 365 * DAY)
        healthy = list(islice(traffic, 2 * events))
        [(liar, _)] = Counter(r.input for r in healthy if r.input.endswith("UYR1")).most_common(1)
        print(compare(plan, healthy, turns))
        print(compare(plan, [r for r in healthy if r.input != liar or r.stated], turns), flush=True)


def spoilt(readings: Iterable[Reading], one: str, other: str, way: int) -> Iterator[Reading]:
    for reading in readings:
        if reading.input == one:
            value = (False, not reading.value, reading.value)[way]
            yield reading._replace(input=other if way == 2 else one, value=value)
        else:
            yield reading._replace(input=one) if way == 2 and reading.input == other else reading


def month(days: int) -> str:
    plan, rng = generate_plan(inputs=150), Random(1)
    simulation, engine = Simulation(plan, START), Engine(plan, builtin_rulebook())
    sizes, blocks, doubts = [], [], set()
    for day in range(1, days + 1):
        readings = list(simulation.readings(START + day * DAY))
        working = sorted({r.input for r in readings if r.value is True and not r.stated})
        one, other = rng.sample(working, 2)
        engine.feed(spoilt(readings, one, other, day % 3))
        doubts |= {finding.identity for finding in engine.drain() if finding.doubt}
        state = engine.state()
        sizes.append(len(json.dumps([state["doubts"], state["incidents"]])))
        del readings, state
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    early, late = slice(days // 2), slice(days // 2, None)
    return (
        f"{days} days, {len(doubts)} doubts. Most in the first half, and in the second: state "
        f"{max(sizes[early]):,} and {max(sizes[late]):,} bytes; objects allocated in the process "
        f"{max(blocks[late]) / max(blocks[early]):.3f}x"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="What checking inputs adds to the rules' cost.")
    parser.add_argument("--events", type=int, default=30_000)
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--days", type=int, default=30)
    options = parser.parse_args()
    speed(options.events, options.turns)
    print(month(options.days))


if __name__ == "__main__":
    main()
