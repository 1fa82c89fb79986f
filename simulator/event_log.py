"""Readings as an event log in the layout of S 99 §3.9."""

import csv
from collections.abc import Iterable
from datetime import datetime
from typing import TextIO

from stations.plan import Plan
from stations.readings import Reading

_HEADINGS = ("Date", "Time", "Channel No", "Field Function", "Status/Value")


def write_log(plan: Plan, readings: Iterable[Reading], file: TextIO) -> int:
    """Write to a file opened with `newline=""`, and return the number of readings."""
    channels = {
        name: channel
        for logger in plan.loggers
        for channel, name in (*logger.digital.items(), *logger.analog.items())
    }
    # A spreadsheet would run a name that begins like a formula.
    names = {name: f"'{name}" if name[0] in "=+-@" else name for name in plan.inputs}
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(_HEADINGS)
    rows, minute, date, clock = 0, None, "", ""
    for time, name, value, _ in readings:
        if value is None:
            continue
        if time // 60_000 != minute:
            minute = time // 60_000
            local = datetime.fromtimestamp(minute * 60, plan.zone)
            date, clock = f"{local:%d/%m/%Y}", f"{local:%H:%M}"
        status = ("UP" if value else "DN") if isinstance(value, bool) else f"{value:.1f}"
        moment = f"{clock}:{time % 60_000 / 1000:06.3f}"
        writer.writerow((date, moment, channels.get(name, ""), names.get(name, name), status))
        rows += 1
    return rows
