"""The rule engine alone, with every built-in rule on.

Method. Simulated healthy traffic is made beforehand for generated stations of 150 to 4,096 inputs,
and fed to the engine in batches of 500. The baseline, from the same run, is a loop that only keeps
each input's latest value. Times are the process's CPU time. The sizes take turns, so that a busy
host slows them alike, and each keeps its best turn.

A large station may cost more because an event does more there, or because its state outgrows the
processor's caches. Two figures tell these apart: the lines of Python that an event runs,
and the speed when as many small stations as make up the largest report to one process together.
Each has a circuit of its own, and they take turns within a batch.

Also measured: drawing a station's circuit (once per station and rulebook), saving the engine's
state as JSON, and restoring it, which is what a late event costs. Memory is the size of that state,
and the number of objects in the process, on each day of a simulated month.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from itertools import islice
from types import FrameType
from typing import Any

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.wiring import Wiring
from benchmarks.timing import cpu_seconds
from simulator import Simulation, generate_plan
from stations.readings import Reading

START, DAY = 1_772_562_600_000, 86_400_000
SIZES, BATCH = (150, 1024, 4096), 500


class Station:
    """A generated station at work, and the readings that it will send next."""

    def __init__(self, inputs: int, events: int, number: int = 1) -> None:
        self.inputs, self.plan = inputs, generate_plan(inputs, number)
        simulation = Simulation(self.plan, START, seed=number - 1, trains_per_hour=6)
        traffic = simulation.readings(START + 365 * DAY)
        engine = Engine(self.plan, builtin_rulebook())
        engine.feed(islice(traffic, 2 * inputs))
        self.readings, self._state = list(islice(traffic, events)), engine.state()

    def engine(self) -> Engine:
        return Engine(self.plan, builtin_rulebook(), self._state)


def lines_per_event(engine: Engine, readings: Sequence[Reading]) -> float:
    """The lines of Python that a reading runs: its cost, whatever the machine."""
    lines = 0

    def count(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal lines
        lines += event == "line"
        return count

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        engine.feed(readings)
    finally:
        sys.settrace(tracer)
    return lines / len(readings)


def turn(stations: Sequence[Station]) -> tuple[float, float]:
    """The seconds that an event takes in the engine, and in the baseline."""
    engines, events = [station.engine() for station in stations], len(stations[0].readings)
    size = BATCH // len(stations)
    batches = [
        (engine, station.readings[at : at + size])
        for at in range(0, events, size)
        for engine, station in zip(engines, stations, strict=True)
    ]

    def judge() -> None:
        for engine, batch in batches:
            engine.feed(batch)
            engine.drain()

    def keep_latest() -> None:
        latest = {}
        for _, batch in batches:
            for _, name, value, _ in batch:
                latest[name] = value

    total = events * len(stations)
    return cpu_seconds(judge, repeats=1) / total, cpu_seconds(keep_latest, repeats=1) / total


def speed(groups: Sequence[Sequence[Station]], turns: int) -> None:
    rounds = [[turn(group) for group in groups] for _ in range(turns)]
    print("stations inputs   events/s worst turn  cost/base lines/event")
    for group, times in zip(groups, zip(*rounds, strict=True), strict=True):
        judging, baseline = zip(*times, strict=True)
        lines = sum(lines_per_event(s.engine(), s.readings) for s in group) / len(group)
        print(
            f"{len(group):>8} {group[0].inputs:>6} {1 / min(judging):>10,.0f}"
            f" {1 / max(judging):>10,.0f} {min(judging) / min(baseline):>9.0f}x {lines:>11.0f}"
        )


def upkeep(station: Station) -> str:
    plan, rulebook, engine = station.plan, builtin_rulebook(), station.engine()
    engine.feed(station.readings[: 10 * station.inputs])
    saved = json.dumps(engine.state())
    drawing = cpu_seconds(lambda: Wiring(plan, rulebook), repeats=1)
    saving = cpu_seconds(lambda: json.dumps(engine.state()))
    restoring = cpu_seconds(lambda: Engine(plan, rulebook, json.loads(saved)))
    return (
        f"{station.inputs:>6} {drawing * 1e3:>8.0f} {saving * 1e3:>8.1f}"
        f" {restoring * 1e3:>10.1f} {len(saved) / 1e3:>8.0f}"
    )


def month(days: int) -> str:
    plan = generate_plan(inputs=150)
    simulation, engine = Simulation(plan, START), Engine(plan, builtin_rulebook())
    sizes, blocks = [], []
    for day in range(1, days + 1):
        engine.feed(simulation.readings(START + day * DAY))
        engine.drain()
        sizes.append(len(json.dumps(engine.state())))
        blocks.append(sys.getallocatedblocks())
    return (
        f"Day 1 to day {days}: state {sizes[0]:,} to {sizes[-1]:,} bytes (most {max(sizes):,}); "
        f"objects allocated in the process {blocks[-1] / blocks[0]:.3f}x"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="The rule engine alone.")
    parser.add_argument("--events", type=int, default=60_000)
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--days", type=int, default=30)
    options = parser.parse_args()
    alone = [Station(inputs, options.events) for inputs in SIZES]
    count = SIZES[-1] // SIZES[0]
    together = [Station(SIZES[0], options.events // count, n + 1) for n in range(count)]
    speed([*([station] for station in alone), together], options.turns)
    print("inputs  draw ms  save ms restore ms state kB")
    for station in alone:
        print(upkeep(station), flush=True)
    print(month(options.days))


if __name__ == "__main__":
    main()
