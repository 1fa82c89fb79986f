"""Makes `first-release.zip`: a small site as the first release left it.

It runs on that release's code, not on today's:

    git worktree add ../release 12e5159
    cd ../release && PYTHONPATH=. python ../cmu/tests/upgrade/make_release_data.py OUT.zip

Kaveri Road has twelve simulated hours with faults and a user's rule. The first hours are archived,
and every alarm but the last few has a remark or a verdict. At the end a point, a track and a fuse
have failed. Two records are held back, to arrive after the upgrade. People and traffic are made up.
"""

import json
import os
import sys
import tempfile
import zipfile
from pathlib import Path

import django
import pytest

RULE = """rule fuse-out-long
    for each: contact
    where: it is fuse
    when: it is active for 10 min
    class: confirmed
    category: maintenance
    text: {gear} has been out for ten minutes
"""
FAULTS = ("point-failure", "track-failure", "lamp-fused", "relay-room-open", "track-bobbing")
HOUR = 3_600_000


def make(folder, out):
    from django.core.management import call_command
    from django.db import connection

    from accounts.models import Person
    from alarms import life
    from alarms.authoring import save_rule
    from alarms.judge import run
    from alarms.models import Alarm
    from operations.retention import archiving
    from runtime import clock
    from simulator import Simulation
    from stations.readings import Reading
    from tests.spine.feeding import Bench

    call_command("migrate", verbosity=0)
    call_command("add_administrator", "engineer")
    run.EVENTS_A_CHECKPOINT, archiving._LEAST_SPAN = 500, 0
    bench = Bench(pytest.MonkeyPatch())
    start, end = bench.now, bench.now + 12 * HOUR
    save_rule(RULE, bench.station, by=None)
    simulation = Simulation(bench.plan, start, seed=1)
    for number, fault in enumerate(FAULTS * 2):
        simulation.inject(fault, at=start + (number + 1) * HOUR)
    fuse = [(end - 5 * HOUR, True), (end - 5 * HOUR + 5000, False), (end - 300_000, True)]
    readings = list(simulation.readings(quiet := end - HOUR))
    readings += [Reading(time, "FUSE1", up) for time, up in fuse]
    readings += [Reading(quiet + HOUR // 2, name, False) for name in ("102NWKR", "102RWKR")]
    readings += [Reading(quiet + HOUR // 2 + 60_000, "4TPR", False)]
    # Enough voltages for a checkpoint to be made while those two faults stand.
    readings += [Reading(end - 1_200_000 + n * 1000, "MAINS", 228.0 + n % 3) for n in range(520)]
    telegrams = bench.telegrams(sorted(readings, key=lambda reading: reading.time), end)
    held = [t for t in telegrams if fuse[0][0] <= t.time <= fuse[1][0]]
    for at in range(start + 60_000, end + 60_001, 60_000):
        bench.now = min(at, end + 20)
        bench.send([t for t in telegrams if at - 60_000 <= t.time < at and t not in held])

    engineer = Person.objects.get(username="engineer")
    for number, alarm in enumerate(Alarm.objects.filter(begins__lt=end - 3 * HOUR)):
        if number % 2:
            life.assess(engineer, alarm.pk, verdict="true")
        else:
            life.add_remark(engineer, alarm.pk, "Attended.")
    life.add_remark(engineer, Alarm.objects.get(rule="fuse-blown").pk, "A spare is on its way.")

    period = [clock.to_iso(start + hours * HOUR) for hours in (5, 8)]
    call_command("export_bundle", "XKR", *period, folder / "bundle.zip")
    assert archiving.apply_retention(start + 4 * HOUR)
    call_command("backup", folder / "backup.zip")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
    about = {
        "start": start,
        "end": end,
        "events": len(telegrams) - len(held),
        "next_serial": int.from_bytes(telegrams[-1].record[1:3]) + 1,
        "held_back": [telegram.record.hex() for telegram in held],
        "alarms": list(Alarm.objects.values("id", "rule", "gear", "begins", "ends", "text")),
    }
    connection.close()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_LZMA) as packed:
        packed.writestr("about.json", json.dumps(about, indent=1))
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                packed.write(path, path.relative_to(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="cmu.settings", CMU_DATA_DIR=f"{name}/data", DATABASE_URL=""
        )
        django.setup()
        make(Path(name), sys.argv[1])
