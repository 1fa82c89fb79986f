"""The sample station as the spreadsheets that a division would have of it."""

import io
from contextlib import closing
from pathlib import Path

from imports.logs.event_log import EventLog
from imports.logs.matching import match_station
from runtime.tables import Table, write_csv
from simulator import write_log
from simulator.telegrams import packets
from tests.support import CASES

FILES = Path(__file__).parent / "files"


def as_csv(rows):
    write_csv(out := io.BytesIO(), rows)
    return out.getvalue()


def relay_list(plan):
    (logger,) = plan.loggers
    return as_csv([("Channel", "Name"), *logger.digital.items(), *logger.analog.items()])


def control_table(plan):
    head = ["Route", "Signal", "Type", "Exit signal", "Approach track", "Tracks"]
    rows = [[*head, "Points normal", "Points reverse", "Gates", "Speed"]]
    for route in plan.routes.values():
        signal = plan.signals[route.signal]
        points = [
            ", ".join(point for point, lie in route.points.items() if lie == position)
            for position in ("normal", "reverse")
        ]
        start = [route.name, signal.name, signal.kind, route.exit, signal.rear]
        rows.append(
            [*start, ", ".join(route.tracks), *points, ", ".join(route.gates), route.speed_kmph]
        )
    return as_csv(rows)


def case_readings(plan, case):
    table = Table(CASES / "logs" / f"{case}.csv", case)
    with closing(EventLog(table, plan.zone)) as log:
        return list(match_station(log, plan).readings())


def capture(plan, case):
    """The case as its logger would have sent it."""
    return b"".join(packets(plan, case_readings(plan, case)))


def recorded(plan, readings, source):
    """As a `log`, or as the telegrams of a `logger`."""
    if source == "logger":
        return b"".join(packets(plan, readings))
    write_log(plan, readings, out := io.StringIO())
    return out.getvalue().encode()
