"""Stores events and raises alarms as ingest does, without a link."""

from alarms.ledger import raise_alarm
from runtime import clock
from stations.models import Source
from stations.readings import Reading
from stations.store import locked, name_inputs, store_readings
from tests.support import CASES

KAVERI_ROAD = (CASES / "station.yaml").read_text()
T0 = clock.from_iso("2025-03-04T06:00:00+05:30")


class RelayRoom:
    def __init__(self, station):
        self.station = station
        self.source = Source.objects.create(
            protocol="test", network="n", address=station.code, station=station
        )
        with locked(station.pk) as held:
            name_inputs(held, self.source, station.plan.inputs)
        station.refresh_from_db()

    def store(self, readings):
        with locked(self.station.pk) as held:
            store_readings(held, self.source, readings)
        self.station.refresh_from_db()

    def work(self, *changes):
        """Each is (seconds after T0, input, value)."""
        self.store([Reading(T0 + round(1000 * at), name, value) for at, name, value in changes])

    def alarm(self, rule="point-failure", gear="101", *, begins=T0, category="maintenance", **more):
        return raise_alarm(
            self.station, rule, gear, begins=begins, text="It failed.", category=category, **more
        )


def iso(seconds):
    return clock.to_iso(T0 + round(1000 * seconds))
