"""What an event costs the engine, against the first release.

Method. The first release is taken from this repository's history. Each engine runs in a process of
its own, with every one of its built-in rules on, over the same simulated traffic in batches of 500.
They take turns, and each keeps its best CPU time. Today's engine is timed without its input checks,
and with them.
"""

import argparse
import io
import json
import subprocess
import sys
import tarfile
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.engine import DAY, SIZES, START
from simulator import Simulation, generate_plan, generate_station_file

FIRST_RELEASE = "12e5159"
ROOT = Path(__file__).resolve().parent.parent

_TIMER = """
import json, sys, time
from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from stations.readings import Reading
from stations.station_file import parse_plan

station, opening, traffic = json.load(open(sys.argv[1], encoding="utf-8"))
plan, rulebook, options = parse_plan(station), builtin_rulebook(), json.loads(sys.argv[2])
engine = Engine(plan, rulebook, **options)
engine.feed(Reading(*reading) for reading in opening)
state, traffic = engine.state(), [Reading(*reading) for reading in traffic]
batches = [traffic[at : at + 500] for at in range(0, len(traffic), 500)]
for _ in sys.stdin:
    engine = Engine(plan, rulebook, state, **options)
    started = time.process_time()
    for batch in batches:
        engine.feed(batch)
        engine.drain()
    print((time.process_time() - started) / len(traffic), flush=True)
"""
"""It uses only what both engines have."""


def write_traffic(path: Path, inputs: int, events: int) -> None:
    simulation = Simulation(generate_plan(inputs), START, trains_per_hour=6)
    readings = simulation.readings(START + 365 * DAY)
    parts = [list(islice(readings, count)) for count in (2 * inputs, events)]
    path.write_text(json.dumps([generate_station_file(inputs), *parts]), "utf-8")


def best_times(traffic: Path, release: Path, turns: int) -> list[float]:
    """Of the release, of today's rules, and of those with the input checks."""
    engines: list[tuple[Path, dict[str, bool]]]
    engines = [(release, {}), (ROOT, {"doubting": False}), (ROOT, {})]
    with ExitStack() as stack:
        timers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", _TIMER, str(traffic), json.dumps(options)],
                    cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                )
            )
            for folder, options in engines
        ]  # fmt: skip
        rounds = [[_turn(timer) for timer in timers] for _ in range(turns)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _turn(timer: subprocess.Popen[str]) -> float:
    assert timer.stdin and timer.stdout
    print(file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description="The engine against the first release.")
    parser.add_argument("--events", type=int, default=30_000)
    parser.add_argument("--turns", type=int, default=15)
    options = parser.parse_args()
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"This needs a clone that has commit {FIRST_RELEASE}.")
    with TemporaryDirectory() as folder:
        release, traffic = Path(folder, "release"), Path(folder, "traffic.json")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(release, filter="data")
        print("inputs  release us  rules us  ratio  with checks us  ratio")
        for inputs in SIZES:
            write_traffic(traffic, inputs, options.events)
            old, rules, checked = (1e6 * t for t in best_times(traffic, release, options.turns))
            print(
                f"{inputs:>6} {old:>11.1f} {rules:>9.1f} {rules / old:>6.2f}"
                f" {checked:>15.1f} {checked / old:>6.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
