import pytest

from alarms import ledger
from alarms.judge import Hearing, judge
from runtime import clock
from stations.loading import load_station
from stations.models import Source
from stations.station_file import StationFile
from stations.store import locked, store_readings
from tests.alarms.support import AT_REST, START, STATION_TEXT, scene


class Live:
    """The example station in the database, with the CMU's clock in the test's hands."""

    def __init__(self):
        self.now = START
        self.station = load_station(StationFile.parse(STATION_TEXT))
        self._source = Source.objects.create(
            protocol="test", network="xkr", address="1", station=self.station
        )

    def play(self, script, lag=0):
        """Deliver a scene, judging each instant as it comes, `lag` seconds after it happened."""
        readings = scene(script, at_rest=()) if isinstance(script, str) else script
        for time in sorted({reading.time for reading in readings}):
            self.deliver([reading for reading in readings if reading.time == time], lag)

    def wait(self, until):
        self.play(f"{until}: MAINS=230")

    def deliver(self, readings, lag=0):
        self.now = max(self.now, readings[-1].time + lag * 1000)
        with locked(self.station.pk) as station:
            store_readings(station, self._source, readings)
            self._source.heard_at = self.now
            judge(station, [self._source], Hearing(self.now))
        self.station.refresh_from_db()

    def write(self, *findings):
        """Record findings as the judge would, at the time of the latest."""
        self.now = max(self.now, *(found.at for found in findings))
        with locked(self.station.pk) as station:
            ledger.record(station, findings, self.now, 0)

    def alarm(self, rule, gear=None):
        found = self.station.alarms.filter(rule=rule, **{"gear": gear} if gear else {})
        return found.latest("begins")

    def ringing(self):
        return [(a.rule, a.gear) for a in self.station.alarms.order_by("begins") if a.rings]


@pytest.fixture
def live(db, monkeypatch):
    live = Live()
    monkeypatch.setattr(clock, "now", lambda: live.now)
    live.deliver(AT_REST)
    return live


@pytest.fixture
def steps():
    """Every announcement, as (rule, step, whether it rang then)."""
    from alarms.signals import alarms_changed

    heard = []

    def listen(changes, **_):
        heard.extend((a.rule, str(step), a.rings) for a, taken in changes for step in sorted(taken))

    alarms_changed.connect(listen)
    yield heard
    alarms_changed.disconnect(listen)
