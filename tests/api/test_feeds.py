import threading

import pytest
from django.db import connection

from alarms.ledger import clear_alarm, raise_alarm
from api import journal
from stations.loading import load_station
from stations.models import Source
from stations.readings import Reading
from stations.station_file import StationFile
from stations.store import locked, store_readings


@pytest.fixture
def stations(db):
    text = "format: 1\ncode: {0}\nname: {0}\ninputs: [1TPR]"
    return [load_station(StationFile.parse(text.format(code))) for code in ("XKR", "FAR")]


def store(station, *times, before_commit=lambda: None):
    with locked(station.pk) as held:
        source, _ = Source.objects.get_or_create(protocol="log", address=held.code, station=held)
        store_readings(held, source, [Reading(time * 1000, "1TPR", True) for time in times])
        before_commit()


class Follower:
    def __init__(self, api, feed, **query):
        self.api, self.url, self.query = api, f"/api/v1/feeds/{feed}/", query

    def catch_up(self):
        page = self.api.get(self.url, self.query).json()
        rows = page["results"]
        while page["next"]:
            page = self.api.get(page["next"]).json()
            rows += page["results"]
        self.query["cursor"] = page["cursor"]
        return rows

    def seconds(self):
        return [int(event["time"][17:19]) for event in self.catch_up()]


def test_events_come_once_each_however_late(stations, owner, api_for, monkeypatch):
    monkeypatch.setattr(journal, "IDS_A_REQUEST", 4)
    home, far = stations
    follower = Follower(api_for(owner), "events", page_size=2)
    store(home, 10, 11, 12)
    store(far, *range(20, 40))
    store(home, 13)
    assert follower.seconds() == [10, 11, 12, 13]
    assert follower.seconds() == []
    store(home, 1, 13)
    assert follower.seconds() == [1]


def test_a_client_can_start_from_now_and_keep_to_one_station(stations, administrator, api_for):
    home, far = stations
    store(home, 1)
    follower = Follower(api_for(administrator), "events", cursor="now", station="xkr")
    assert follower.seconds() == []
    store(far, 2)
    store(home, 3)
    assert follower.seconds() == [3]


def test_each_change_of_an_alarm_is_a_row(stations, owner, api_for):
    follower = Follower(api_for(owner), "alarms", page_size=1)
    for station in (*stations, None):
        raise_alarm(station, "fire", "FIRE", begins=5000, text="Fire.", category="safety")
    assert [change["steps"] for change in follower.catch_up()] == [["confirmed", "raised"]]
    clear_alarm(stations[0], "fire", "FIRE", ends=6000)
    (change,) = follower.catch_up()
    assert (change["steps"], change["alarm"]["station"]) == (["cleared"], "XKR")


@pytest.mark.django_db(transaction=True)
def test_a_row_committed_after_a_later_one_is_not_missed(
    stations, administrator, api_for, monkeypatch
):
    monkeypatch.setattr(journal, "PATIENCE_SECONDS", 0.05)
    follower, (home, far) = Follower(api_for(administrator), "events"), stations
    follower.catch_up()
    written, may_commit = threading.Event(), threading.Event()

    def slow_worker():
        store(home, 1, before_commit=lambda: (written.set(), may_commit.wait(60)))
        connection.close()

    worker = threading.Thread(target=slow_worker)
    worker.start()
    written.wait(60)
    if connection.vendor == "postgresql":  # on SQLite a second writer would have to wait
        store(far, 2)
    seen = follower.seconds()
    may_commit.set()
    worker.join()
    store(far, 2)
    assert seen + follower.seconds() == [1, 2]
