"""The clock of a running CMU is stepped, and its database locked. It must not be silent."""

import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg
import pytest

from runtime import clock
from tests.faults.load import LiveStation
from tests.faults.servers import Postgres, Redis
from tests.site import Site
from tests.support import eventually

pytestmark = pytest.mark.timeout(400)


def stepped_by(file, seconds):
    """Put the clock of the processes that follow `file` so far ahead. Returns their variables."""
    (draft := file.with_suffix(".new")).write_text(str(seconds))
    draft.replace(file)
    return {"PYTHONPATH": str(Path(__file__).with_name("stepped")), "STEP_FILE": str(file)}


def standing(site, name):
    return [alarm for alarm in site.every(f"alarms/?alarm={name}") if not alarm["ends"]]


@contextmanager
def database_locked(site):
    if site.production:
        with psycopg.connect(site.env["DATABASE_URL"]) as other:
            other.execute("LOCK links_gateway, operations_pulse IN EXCLUSIVE MODE")
            yield
    else:
        with closing(sqlite3.connect(site.folder / "data" / "cmu.sqlite3", timeout=30)) as other:
            other.execute("BEGIN IMMEDIATE")
            yield


def test_steps_of_the_clock_and_a_locked_database(tmp_path, sms_gateway):
    step = tmp_path / "step"
    with Site(tmp_path, CMU_SMS_URL=sms_gateway.address) as site:
        live, port = LiveStation(site, sms_gateway), site.listen()
        site.env |= stepped_by(step, 0)
        site.start()
        live.begin([port])

        for hours in (1, -1):
            stepped_by(step, hours * 3600)
            before = clock.now()
            live.raise_alarm()
            newest = site.get("alarms/?alarm=emergency-route-cancellation")["results"]
            raised = max(newest, key=lambda alarm: alarm["id"])
            assert abs(clock.from_iso(raised["begins"]) - before) < 1000 and not raised["late"]
            assert "jumped" in eventually(lambda: standing(site, "cmu-clock-wrong"))[0]["text"]
        stepped_by(step, 0)
        eventually(lambda: not standing(site, "cmu-clock-wrong"))
        assert not site.every("alarms/?alarm=logger-clock-wrong")
        assert not site.every("alarms/?alarm=logger-silent")

        with database_locked(site):
            began = clock.now()
            eventually(lambda: site.status_of("/readyz") == 503 and clock.now() > began + 6000)
        eventually(lambda: site.every("alarms/?alarm=storage-failed"))
        eventually(lambda: site.status_of("/readyz") == 200)


def test_a_notify_worker_whose_clock_is_ahead_still_sends_and_says_so(tmp_path, sms_gateway):
    with (
        Postgres() as database,
        Redis() as redis,
        Site(tmp_path, True, database.url, redis.url, CMU_SMS_URL=sms_gateway.address) as site,
    ):
        live, port, right = LiveStation(site, sms_gateway), site.listen(), site.env
        site.env = right | stepped_by(tmp_path / "step", 8) | {"CMU_HOST": "outside"}
        site.spawn("notify", "worker", "notify")
        site.env = right
        site.spawn("worker", "worker", "ingest", "--concurrency", 2)
        site.start()
        live.begin([port])
        live.raise_alarm()
        [alarm] = eventually(lambda: standing(site, "cmu-clock-wrong"))
        assert "outside is 8 seconds fast" in alarm["text"]
