"""Records put straight into the inbox, with the CMU's clock and its gateway in the test's hands."""

import csv
from datetime import datetime

from alarms.analysis import analyse
from alarms.catalogue import b7_rules, builtin_rulebook
from alarms.models import Alarm
from links.ingest import ingest_waiting
from links.models import Connection, Gateway, Link, Parcel
from runtime import clock
from simulator import Recorder
from stations.loading import load_station
from stations.models import Source
from stations.readings import Reading
from stations.station_file import StationFile, read_station_file
from tests.support import CASES

B7 = {rule.name for rule in b7_rules()}


def case_readings(name, plan, start=None):
    """A scripted log, moved to begin at `start`, with times on the logger's 64ths of a second."""
    with (CASES / "logs" / f"{name}.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    times = [datetime.strptime(f"{row[0]} {row[1]}", "%d/%m/%Y %H:%M:%S.%f") for row in rows]
    start = start or clock.from_datetime(times[0].replace(tzinfo=plan.zone))
    return [
        Reading(
            start + (round((time - times[0]).total_seconds() * 64) * 125 + 4) // 8,
            row[3],
            {"UP": True, "DN": False}[row[4]] if row[4].isalpha() else float(row[4]),
            time == times[0],
        )
        for time, row in zip(times, rows, strict=True)
    ]


def found_by_analyse(plan, readings):
    findings = analyse(plan, readings, builtin_rulebook().only(B7))
    return sorted((f.rule, f.gear, f.begins, f.confirmed) for f in findings)


class Bench:
    """One station, one open connection, and a clock that moves only when told to."""

    def __init__(self, monkeypatch, file=CASES / "station.yaml", now="2026-03-04T06:00+05:30"):
        self.now = clock.from_iso(now)
        monkeypatch.setattr(clock, "now", lambda: self.now)
        self.station = load_station(
            StationFile.parse(file) if isinstance(file, str) else read_station_file(file)
        )
        self.plan = self.station.plan
        self.link = Link.objects.create(name="bench", protocol="s99", network="x", url="tcp://x:1")
        self.gateway = Gateway.objects.create(id=1, host="here", started_at=0, seen_at=self.now)
        self.connect()

    def connect(self, via=1):
        Connection.objects.create(id=via, gateway=self.gateway, link=self.link, opened_at=self.now)

    def disconnect(self, via=1):
        Connection.objects.filter(id=via).delete()

    def telegrams(self, readings, until=None):
        return Recorder(self.plan, first_serial=0xFFE0).record(readings, until)

    def post(self, telegrams, via=1):
        """Into the inbox, as arriving now."""
        by_logger = {}
        for _, network, record in telegrams:
            by_logger.setdefault((network, str(record[0])), []).append(record)
        for (network, address), records in by_logger.items():
            source, _ = Source.objects.get_or_create(
                protocol="s99", network=network, address=address
            )
            Parcel.objects.create(
                source=source,
                link=self.link,
                via=via,
                received_at=self.now,
                payload=b"".join(records),
            )

    def send(self, telegrams, via=1):
        self.post(telegrams, via)
        self.wait(0)

    def send_live(self, telegrams, via=1):
        """Each at its own time."""
        for time in sorted({telegram.time for telegram in telegrams}):
            self.now = max(self.now, time + 20)
            self.send([telegram for telegram in telegrams if telegram.time == time], via)

    def wait(self, seconds):
        self.now += round(seconds * 1000)
        Gateway.objects.update(seen_at=self.now)
        ingest_waiting()
        self.station.refresh_from_db()

    def alarms(self, withdrawn=False):
        found = Alarm.objects.filter(rule__in=B7, withdrawn_at__isnull=not withdrawn)
        return sorted(found.values_list("rule", "gear", "begins", "confirmed"))
