"""Each ingest process works for its own share of the stations."""

from datetime import timedelta

import pytest
from django.db.models import F

from links import shares
from links.models import IngestProcess

STATIONS = range(1, 1001)


@pytest.fixture(autouse=True)
def apart(db, monkeypatch):
    """As on PostgreSQL, where there may be several processes."""
    monkeypatch.setattr(shares, "connection", type("Server", (), {"vendor": "postgresql"}))
    monkeypatch.setattr(shares, "_SEEN_EVERY_S", 0)
    monkeypatch.setattr(shares, "_GONE_AFTER", timedelta(minutes=10))


def held(processes):
    for process in processes * 2:
        process.renew()
    return [set(filter(process.holds, STATIONS)) for process in processes]


def test_every_station_has_one_process_and_only_a_dead_ones_share_moves():
    processes = [shares.Share() for _ in range(4)]
    before = held(processes)
    assert sorted(station for share in before for station in share) == list(STATIONS)
    assert all(150 < len(share) < 350 for share in before)

    IngestProcess.objects.update(seen_at=F("seen_at") - timedelta(minutes=20))
    after = held(processes[1:])
    assert sorted(station for share in after for station in share) == list(STATIONS)
    assert all(was < now for was, now in zip(before[1:], after, strict=True))
