"""For the demo: a station's last weeks as an uploaded log, with gear for the watch list to find."""

import io
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile

from imports.uploads import receive
from runtime import clock
from simulator import Simulation, layout, write_log

_DAYS = 16


def prepare(demo: Any) -> None:
    plan, start = layout("palash-halt"), demo.since - _DAYS * clock.DAY
    simulation = Simulation(plan, start, trains_per_hour=0.3)
    for kind, days_left in (("slow-point", 3), ("bobbing-track", 5)):
        simulation.wear(
            kind, begins=start + 4 * clock.DAY, fails=demo.since + days_left * clock.DAY
        )
    write_log(plan, simulation.readings(demo.since - clock.HOUR), log := io.StringIO())
    file = SimpleUploadedFile(f"{plan.code}-history.csv", log.getvalue().encode())
    receive(demo.administrator, file, plan.code, dates="day-first")
