"""The rule engine alone, with every built-in rule on.

Method. Simulated healthy traffic is made beforehand for generated stations of 150 to 4,096 inputs,
and fed to the engine in batches of 500. The baseline, from the same run, is a loop that only keeps
each input's latest value. Times are the process's CPU time, the best of three. Also measured:
drawing a station's circuit (once per station and rulebook), saving the engine's state as JSON, and
restoring it, which is what a late event costs. Memory is the size of that state, and the
number of objects in the process, on each day of a simulated month.
"""

import argparse
import json
import sys
import time
from collections.abc import Callable
from itertools import islice

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.wiring import Wiring
from simulator import Simulation, generate_plan
from stations.readings import Reading

START, DAY = 1_772_562_600_000, 86_400_000


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return min(once() for _ in range(repeats))


def measure(inputs: int, events: int) -> str:
    plan, rulebook = generate_plan(inputs=inputs), builtin_rulebook()
    traffic = Simulation(plan, START, trains_per_hour=6).readings(START + 365 * DAY)
    warm = Engine(plan, rulebook)
    warm.feed(islice(traffic, 2 * inputs))
    readings, state = list(islice(traffic, events)), warm.state()
    batches = [readings[at : at + 500] for at in range(0, events, 500)]

    def judge() -> None:
        engine = Engine(plan, rulebook, state)
        for batch in batches:
            engine.feed(batch)
            engine.drain()

    def keep_latest(readings: list[Reading] = readings) -> None:
        latest = {}
        for _, name, value, _ in readings:
            latest[name] = value

    judging, baseline = cpu_seconds(judge), cpu_seconds(keep_latest)
    warm.feed(readings[: 10 * inputs])
    saved = json.dumps(warm.state())
    drawing = cpu_seconds(lambda: Wiring(plan, rulebook), repeats=1)
    saving = cpu_seconds(lambda: json.dumps(warm.state()))
    restoring = cpu_seconds(lambda: Engine(plan, rulebook, json.loads(saved)))
    return (
        f"{inputs:>6} {events / judging:>10,.0f} {judging / baseline:>10.0f}x {drawing * 1e3:>8.0f}"
        f" {saving * 1e3:>8.1f} {restoring * 1e3:>10.1f} {len(saved) / 1e3:>8.0f}"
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
    parser.add_argument("--days", type=int, default=30)
    options = parser.parse_args()
    print("inputs   events/s  cost/base  draw ms  save ms restore ms state kB")
    for inputs in (150, 1024, 4096):
        print(measure(inputs, options.events), flush=True)
    print(month(options.days))


if __name__ == "__main__":
    main()
