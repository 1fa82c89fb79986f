from collections import Counter

from runtime.clock import HOUR
from screens import printout
from screens.latest import latest_changes
from screens.train_calls import calls
from screens.train_chart import train_chart
from screens.trends import SLOTS, trends
from simulator import LAYOUTS, Simulation
from stations.loading import load_station
from stations.models import Source
from stations.rows import Row
from stations.station_file import read_station_file
from stations.store import append, locked
from tests.alarms.support import START, XKR, scene, seconds
from tests.screens.relay_room import T0, RelayRoom


def log(room, *records):
    """Each is (seconds after T0, type, channel, value), from the station's logger."""
    logger = Source.objects.get(protocol="s99").pk
    with locked(room.station.pk) as station:
        append(
            station,
            [Row(T0 + at * 1000, logger, n, *rest) for n, (at, *rest) in enumerate(records)],
        )


def test_the_printout_has_the_five_columns_of_the_specification(room):
    log(room, (1, 0, 16, 0), (2, 1, 1, 2834), (3, 0, 999, 255), (4, 0x87, 1, 2))
    assert printout.lines(room.station, None, None, "", "") == [
        ("04/03/2025", "06:00:01.000", "16", "101RWR", "UP"),
        ("04/03/2025", "06:00:02.000", "1", "MAINS", "228.38"),
        ("04/03/2025", "06:00:03.000", "999", "(unconfigured digital)", "DN"),
        ("04/03/2025", "06:00:04.000", "", "(unconfigured type 87)", "513"),
    ]
    assert [line.function for line in printout.lines(room.station, T0, None, "101", "")] == [
        "101RWR"
    ]


def test_a_trend_is_thinned_without_losing_a_short_dip(room):
    log(room, *((at, 1, 1, 0 if at == 1501 else 2854) for at in range(-1, 3600)))
    mains = trends(room.station, T0, T0 + HOUR)["supplies"][0]
    assert (mains["name"], mains["min"], mains["max"]) == ("MAINS", 207, 253)
    assert len(mains["points"]) <= SLOTS + 1
    assert Counter(tuple(point[1:]) for point in mains["points"])[0, 229.99, 229.99] == 1


def test_the_chart_joins_every_train_that_ran_between_two_stations(db, viewer, client_for):
    rooms = [
        RelayRoom(load_station(read_station_file(LAYOUTS[n]))) for n in ("kaveri-road", "mallige")
    ]
    stations = [room.station for room in rooms]
    readings = Simulation([station.plan for station in stations], T0, seed=1).run(T0 + 3 * HOUR)
    for room in rooms:
        room.store(readings[room.station.code])
    chart = train_chart(stations, T0, T0 + 3 * HOUR)

    # The block instrument counts the trains sent eastwards, without any track relay.
    sent = sum(r.input == "BLOCKETOLR" and r.value and not r.stated for r in readings["XKR"])
    eastwards = [run for run in chart["runs"] if run["to"] == 1]
    assert sent - 1 <= len(eastwards) <= sent > 3
    assert all(120_000 < run["arrives"] - run["departs"] < 1_200_000 for run in chart["runs"])
    answer = client_for(viewer).get("/train-chart/trains/", {"section": stations[0].section}).json()
    assert [station["code"] for station in answer["stations"]] == ["XKR"]


def test_a_trend_is_broken_while_nothing_is_heard(room):
    log(room, (0, 1, 1, 2854), *((at, 0, 16, at % 2 * 255) for at in (99, 198, 2001, 2100)))
    points = trends(room.station, T0, T0 + HOUR)["supplies"][0]["points"]
    assert [((time - T0) // 1000, last) for time, *_, last in points] == [
        (0, 229.99),
        (198, None),
        (2001, 229.99),
    ]


def test_a_wall_opens_with_the_latest_changes_of_its_own_stations(room, far):
    log(room, (1, 0, 16, 0), (2, 1, 1, 2834), (3, 0, 16, 255))
    far.work((4, "A", True))
    assert latest_changes([room.station]) == [
        (T0 + 3000, "XKR", "101RWR", False),
        (T0 + 1000, "XKR", "101RWR", True),
    ]


def test_a_time_to_come_is_not_replayed(room, viewer, client_for):
    client, at = client_for(viewer), {"at": "2190-01-01T00:00"}
    assert client.get("/stations/XKR/yard/recording/", at).status_code == 400
    assert "has not come yet" in client.get("/stations/XKR/yard/", at).text


def calls_in(script, begins=0):
    """(arrives, departs, came from, went to, berth), for a chart that begins at `begins`."""
    readings, first = scene(script), START + begins * 1000
    start = {reading.input: reading.value for reading in readings if reading.time <= first}
    found = calls(XKR, first, start, [reading for reading in readings if reading.time > first])
    return [(seconds(call.arrives), seconds(call.departs), *call[2:]) for call in found]


STOPPING = """10: AWTPR- 60: 1TPR- 70: 2TPR- AWTPR+ 80: 101TPR- 1TPR+ 90: MLTPR- 2TPR+ 100: 101TPR+
    600: S3HR+ 610: 102TPR- 620: 3TPR- 630: 4TPR- MLTPR+ 640: 102TPR+ AETPR- 650: 3TPR+ 660: 4TPR+
    720: AETPR+ 800: MAINS=230"""


def test_a_train_that_stands_when_the_chart_begins_is_drawn_standing():
    assert calls_in(STOPPING) == [(90, 610, -1, 1, "MLT")]
    assert calls_in(STOPPING, begins=300) == [(300, 610, None, 1, "MLT")]


def test_failed_tracks_are_not_charted():
    assert calls_in("10: 2TPR- 101TPR- MLTPR- 500: 2TPR+ 101TPR+ MLTPR+ 600: MAINS=230") == []
