"""History is read with the version of the station that held at the time."""

import pytest
from django.core.management import CommandError, call_command

from stations.loading import LoggerTaken, load_station
from stations.models import Station
from stations.state import state_at
from stations.station_file import StationFile
from tests.spine.feeding import case_readings
from tests.spine.test_bad_batches import telegram
from tests.support import CASES

TEXT = (CASES / "station.yaml").read_text()


def test_a_rewired_channel_keeps_its_old_meaning_in_the_past(bench, api_for, owner):
    bench.send([telegram(bench, 65, 1, 0, b"\0\1\xff")])
    before = bench.now
    bench.wait(10)
    load_station(StationFile.parse(TEXT.replace("1: AWTPR", "1: SPARE")))
    bench.wait(10)
    bench.send([telegram(bench, 65, 2, 0, b"\0\1\0")])
    events = api_for(owner).get("/api/v1/events/?station=XKR").json()["results"]
    assert [event["input"] for event in events] == ["AWTPR", "SPARE"]
    assert state_at(bench.station, before) == {"AWTPR": (False, before)}
    assert state_at(bench.station, before - 1) == {}


def test_a_correction_of_the_past_withdraws_what_the_mistake_raised(bench):
    telegrams, start = bench.telegrams(case_readings("fuse-blown", bench.plan)), bench.now
    bench.wait(3600)
    bench.send(telegrams)
    [blown] = bench.alarms()
    mended = TEXT.replace("  FUSE RACK 1: {kind: fuse, input: FUSE1, active: up}\n", "")
    load_station(StationFile.parse(mended), since=start)
    bench.wait(1)
    assert (bench.alarms(), bench.alarms(withdrawn=True)) == ([], [blown])


def test_loading_the_same_file_makes_no_version(bench):
    assert load_station(StationFile.parse(TEXT)).version == 1


def test_a_logger_cannot_belong_to_two_stations(bench):
    with pytest.raises(LoggerTaken, match="logger 65 on xkr belongs to XKR"):
        load_station(StationFile.parse(TEXT.replace("XKR", "XB")))
    assert Station.objects.count() == 1


def test_no_file_is_loaded_if_a_later_one_claims_its_logger(bench, tmp_path):
    for code in ("XA", "XB"):
        (tmp_path / code).write_text(TEXT.replace("XKR", code).replace(": xkr", ": new"))
    with pytest.raises(CommandError, match=r"loaded.\nXB: logger 65 on new belongs to XA"):
        call_command("load_station", tmp_path / "XA", tmp_path / "XB")
    assert Station.objects.count() == 1
