from screens import recording
from screens.recording import REACH, recording_around
from stations.loading import load_station
from stations.station_file import StationFile
from tests.screens.relay_room import KAVERI_ROAD, T0


def test_it_holds_the_state_at_its_start_and_only_real_changes(room):
    room.work((-2000, "1TPR", True), (5, "1TPR", True), (9, "1TPR", False), (5000, "2TPR", True))
    found = recording_around(room.station, T0)
    assert (found["first"], found["last"]) == (T0 - REACH, T0 + REACH)
    assert found["start"] == {"1TPR": (True, T0 - 2_000_000)}
    assert found["changes"] == [(T0 + 9000, "1TPR", False)]
    assert (found["earlier"], found["later"]) == (T0 - 2_000_000, T0 + 5_000_000)


def test_a_crowded_stretch_is_shortened_but_keeps_the_moment_asked_for(room, monkeypatch):
    monkeypatch.setattr(recording, "MOST_CHANGES", 10)
    room.work(*((second, "1TPR", bool(second % 2)) for second in range(100)))
    found = recording_around(room.station, T0 + 50_000)
    assert found["first"] <= T0 + 50_000 <= found["last"] < found["later"]
    assert len(found["changes"]) == 10


def test_it_stops_where_a_new_version_begins(room):
    room.work((0, "1TPR", True))
    station = load_station(StationFile.parse(KAVERI_ROAD + "km: 3\n"), since=T0 + 60_000)
    before, after = recording_around(station, T0), recording_around(station, T0 + 60_000)
    assert (before["version"], before["last"]) == (1, T0 + 59_999)
    assert (after["version"], after["first"]) == (2, T0 + 60_000)
