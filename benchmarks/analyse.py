"""How long `analyse` takes over a long log, beside merely reading it.

The baseline is `csv.reader` with `datetime.strptime` on each row. `analyse` is the whole command in
a process of its own, start-up included. The log is a simulated day of Kaveri Road with all its
traffic, repeated on following days. A tenth of it is run too, to show how time and memory grow.
"""

import argparse
import csv
import io
import os
import subprocess
import sys
import time
from datetime import date, datetime, timedelta
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from runtime import clock
from simulator import LAYOUTS, Simulation, layout, write_log

_STATION = "kaveri-road"
_FIRST_DAY = date(2026, 1, 1)


def write_rows(path: Path, rows: int) -> None:
    plan, start = layout(_STATION), clock.from_iso(f"{_FIRST_DAY}T00:00:00+05:30")
    write_log(
        plan, Simulation(plan, start).readings(start + clock.DAY - 1000), day := io.StringIO()
    )
    headings, *lines = day.getvalue().splitlines(keepends=True)
    days = (f"{_FIRST_DAY + timedelta(number):%d/%m/%Y}" for number in count())
    with path.open("w") as file:
        file.write(headings)
        file.writelines(islice((day + line[len(day) :] for day in days for line in lines), rows))


def read_only(path: Path) -> float:
    began = time.perf_counter()
    with path.open(newline="") as file:
        for row in islice(csv.reader(file), 1, None):
            datetime.strptime(f"{row[0]} {row[1]}", "%d/%m/%Y %H:%M:%S.%f")
    return time.perf_counter() - began


def analyse(path: Path) -> tuple[float, float]:
    """Seconds, and the most memory held in MB."""
    command = [sys.executable, "-m", "cmu", "analyse", str(LAYOUTS[_STATION]), str(path)]
    began = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("analyse failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    most = parser.parse_args().rows
    with TemporaryDirectory() as folder:
        for rows in (most // 10, most):
            write_rows(path := Path(folder) / "log.csv", rows)
            baseline, (seconds, megabytes) = read_only(path), analyse(path)
            print(
                f"{rows:>10,} rows: baseline {baseline:.2f} s, analyse {seconds:.2f} s "
                f"({seconds / baseline:.1f} times), {megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()
