"""Old events leave the database, and come back whole."""

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from hypothesis import given
from hypothesis import strategies as st

from operations import conf
from operations.evidence.verifying import verify
from operations.retention.archiving import apply_retention
from operations.retention.packing import pack_archive, unpack_archive
from operations.stored import Stored, fetch
from runtime import clock
from stations import partitions
from stations.loading import load_station
from stations.models import Event
from stations.state import state_at
from stations.station_file import StationFile
from tests.support import CASES

PERIOD = ("XKR", "2026-03-04T06:00", "2026-03-04T08:00")
_whole = st.integers(0, 2**31 - 1)


@given(
    st.lists(
        st.builds(Stored, *[_whole] * 6, st.floats(allow_nan=False), *[st.none() | _whole] * 2)
    )
)
def test_an_archive_reads_back_as_written(events):
    assert unpack_archive(pack_archive({}, events)).events == events


def test_archived_events_are_unknown_until_loaded_and_then_replay_as_before(history):
    station, moments = history.station, range(history.start, history.start + 7_200_000, 600_000)
    events, alarms = fetch(Event.objects.all()), history.alarms()
    states, latest = [state_at(station, t) for t in moments], state_at(station)

    history.wait(800 * 86_400)
    call_command("archive")
    assert Event.objects.count() < len(events) / 3
    assert state_at(station, moments[3]) == {} and state_at(station) == latest
    assert (verify(station).faults, verify(station).events) == ([], len(events))

    call_command("load_archive", *PERIOD)
    call_command("load_archive", *PERIOD)
    assert fetch(Event.objects.all()) == events
    assert [state_at(station, t) for t in moments] == states
    assert verify(station).faults == []

    history.wait(31 * 86_400)
    call_command("archive")
    assert Event.objects.count() < len(events) / 3 and state_at(station, moments[3]) == {}
    assert history.alarms() == alarms


def test_a_correction_reaching_into_the_archive_withdraws_nothing_there(history):
    alarms = history.alarms()
    apply_retention(history.now + 30 * clock.DAY)
    load_station(StationFile.parse((CASES / "station.yaml").read_text() + "\n"), since=0)
    history.wait(1)
    assert history.alarms() == alarms


def test_recent_events_stay(history):
    assert apply_retention(history.start) == []


def test_a_damaged_archive_is_refused_and_shown_by_verify(history):
    archive, *_ = apply_retention(history.now + 30 * clock.DAY)
    (conf.archive_dir() / archive.filename).write_bytes(b"other")
    with pytest.raises(CommandError, match="changed or damaged"):
        call_command("load_archive", *PERIOD)
    assert "changed or damaged" in verify(history.station).faults[0]


def test_making_a_months_partition_keeps_its_events(history):
    events = fetch(Event.objects.all())
    partitions.tend_partitions(history.now)
    partitions.tend_partitions(history.now + 100 * clock.DAY, oldest=history.now + 70 * clock.DAY)
    assert fetch(Event.objects.all()) == events
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT count(*), to_regclass('stations_event_2026_04') FROM stations_event_2026_03"
            )
            assert cursor.fetchone() == (len(events), None)
