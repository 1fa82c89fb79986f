import json

import pytest

from alarms import ledger
from alarms.disconnections import disconnect, reconnect
from alarms.ledger import clear_alarm, raise_alarm
from alarms.life import acknowledge, shelve
from runtime import clock
from screens.feed import cards
from screens.feed.board import read_board
from stations.models import Source, Station
from tests.alarms.findings import doubt, finding
from tests.screens.relay_room import T0


def box(room):
    return json.loads(read_board([room.station.pk])[room.station.pk].text)


def test_a_lamp_is_red_until_acknowledged_and_marked_until_the_fault_has_gone(room, operator):
    alarm = room.alarm(confirmed=False)
    assert box(room)["lamps"] == {"signalling": 1}
    room.alarm(confirmed=True)
    assert (box(room)["lamps"], box(room)["waiting"]) == ({"signalling": 3}, 1)
    acknowledge(operator, [alarm.pk])
    assert (box(room)["lamps"], box(room)["waiting"]) == ({"signalling": 2}, 0)
    clear_alarm(room.station, alarm.rule, alarm.gear, ends=T0 + 1)
    assert box(room)["lamps"] == {}
    assert [each["ends"] for each in box(room)["alarms"]] == [T0 + 1]


def test_a_fault_that_clears_unseen_stays_red(room):
    room.alarm("relay-room-open", "RELAY ROOM")
    clear_alarm(room.station, "relay-room-open", "RELAY ROOM", ends=T0 + 1)
    assert box(room)["lamps"] == {"relay_room": 3}


def test_lamps_and_counts_take_in_alarms_that_are_not_listed(room, monkeypatch):
    monkeypatch.setattr(cards, "MOST_ALARMS", 1)
    room.alarm("fuse-blown", "FUSE RACK 1")
    room.alarm("logger-silent", "logger", begins=T0 + 1, category="network")
    found = box(room)
    assert (found["lamps"], found["waiting"], len(found["alarms"])) == (
        {"link": 3, "power": 3},
        2,
        1,
    )


@pytest.mark.parametrize(
    ("ago", "lag", "link"),
    [(-60, 0, "live"), (-60, 600, "behind"), (20, 0, "cut-off"), (200, 0, "silent")],
)
def test_it_says_how_well_a_station_is_heard(room, ago, lag, link):
    Source.objects.filter(protocol="s99").update(heard_at=clock.now() - 1000 * ago, lag=1000 * lag)
    assert box(room)["link"] == link


def test_the_whole_board_takes_thirteen_queries(room, far, django_assert_num_queries):
    room.alarm(), far.alarm()
    raise_alarm(None, "disk-full", "data", begins=T0, text="Full.", category="system")
    with django_assert_num_queries(13):
        boxes = read_board()
    assert {b.code: json.loads(b.text)["waiting"] for b in boxes.values()} == {
        "": 1,
        "FAR": 1,
        "XKR": 1,
    }


def test_it_counts_incidents_and_never_leaves_out_a_doubt(room, monkeypatch):
    monkeypatch.setattr(cards, "MOST_ALARMS", 2)
    lie = doubt()
    monkeypatch.setattr(clock, "now", lambda: lie.at)
    found = [lie, finding("a", "1", 1, under=lie), *(finding("b", g, 9) for g in "234")]
    ledger.record(room.station, found, lie.at, 0)

    assert box(room)["waiting"] == 4
    assert (box(room)["alarms"][-1]["gear"], box(room)["alarms"][-1]["consequences"]) == ("S1HR", 1)


def test_it_names_gear_that_is_kept_quiet_though_no_fault_stands(room, administrator):
    shelve(administrator, room.alarm(ends=T0 + 1).pk, 30, "Being rewired")
    taken = disconnect(administrator, "XKR", "102", 30, "Overhaul")
    assert [(q["why"], q["gear"]) for q in box(room)["quiet"]] == [
        ("disconnected", "102"),
        ("shelved", "101"),
    ]

    reconnect(administrator, taken.pk)
    assert len(box(room)["quiet"]) == 1


def test_each_language_has_its_own_box(room):
    room.alarm(title="Point failure")
    texts = read_board()[room.station.pk].texts
    titles = {language: json.loads(text)["alarms"][0]["title"] for language, text in texts.items()}
    assert titles["en"] == "Point failure"
    assert not titles["hi"].isascii()


def test_a_station_that_only_imports_is_not_called_silent(room):
    Source.objects.filter(protocol="test").delete()
    assert box(room)["link"] == "none"


def test_a_box_says_when_its_rules_are_behind(room, viewer, api_for):
    Station.objects.update(wake_at=None, behind_since=None)
    assert box(room)["rules"] is None

    Station.objects.update(wake_at=clock.now() - 5000)
    assert box(room)["rules"] == {"state": "waiting", "percent": None}
    state = api_for(viewer).get("/api/v1/stations/XKR/state/").json()
    assert state["rules_behind"] == box(room)["rules"]
