"""Each event is stored once, and read back in one order."""

from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from stations.history import readings_between
from stations.loading import load_station
from stations.models import Source
from stations.readings import Reading
from stations.rows import Row, in_batches, in_order
from stations.station_file import StationFile
from stations.store import append, locked, store_readings, unseen

FILE = StationFile.parse("format: 1\ncode: X\nname: Y\n")


@given(st.permutations([Row(5, 1, serial & 0xFFFF, 0, 1, 0) for serial in range(0xFFFD, 0x10003)]))
def test_serials_keep_their_order_through_the_wrap(rows):
    assert [row.serial for row in in_order(rows)] == [0xFFFD, 0xFFFE, 0xFFFF, 0, 1, 2]


def test_named_inputs_come_back_as_they_went_in_and_only_once(db):
    readings = [
        Reading(1, "A", True, stated=True),
        Reading(2, "A", False),
        Reading(2, "A", True),
        Reading(3, "volts", 0.3),
        Reading(4, "A", None),
    ]
    with locked(load_station(FILE).pk) as station:
        source = Source.objects.create(
            protocol="file", address="x", station=station, kind="imported"
        )
        assert [
            len(store_readings(station, source, some)) for some in (readings[:3], readings)
        ] == [3, 2]
        assert list(readings_between(station, 0, 9)) == readings


def test_a_repeat_is_known_by_its_own_stamp_whatever_time_it_is_filed_under(db):
    sent = Row(time=10**12, source=1, serial=7, type=0, channel=1, value=0, crc=9)
    with locked(load_station(FILE).pk) as station:
        append(station, [sent._replace(time=500, logger_time=sent.time)])
        again = [sent, sent._replace(time=900, logger_time=sent.time), sent._replace(channel=2)]
        assert unseen(station, again) == again[2:]


def test_batches_of_any_size_hold_every_event_and_never_divide_an_instant(db):
    times = [1, 2, 2, 2, 3, 4, 4]
    stored = [Row(time, 1, serial, 0, 1, 0) for serial, time in enumerate(times)]
    with locked(load_station(FILE).pk) as station:
        append(station, stored)
        for size in range(1, len(stored) + 2):
            batches = list(in_batches(station.pk, 0, 9, size))
            assert [row for batch in batches for row in batch] == stored
            assert all(one[-1].time < two[0].time for one, two in pairwise(batches))
