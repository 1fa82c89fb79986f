"""What becomes of a gateway's news, through restarts and outages."""

import pytest

from alarms.authoring import save_rule
from alarms.models import Alarm
from equipment import picture, watch
from equipment.models import Equipment
from links.models import Gateway
from links.setup import save_link
from protocols.logbook import Change, Fault, Remark, RollCall
from runtime import clock
from stations.history import readings_between
from stations.loading import load_station
from stations.station_file import StationFile


@pytest.fixture
def then():
    return clock.now() - clock.MINUTE


def stored(station, name="7 FIRE"):
    station.refresh_from_db()
    return [(r.value, r.stated) for r in readings_between(station, 0, 2**60) if r.input == name]


def fire(time, text="Fire"):
    return Fault(time, "dpcs-fire", "7", text)


def test_changes_become_the_stations_inputs_once_however_often_delivered(wire, station, then):
    radio = wire("dpcs").tell(Change(then, "7 FIRE", False, True), at=then)
    radio.tell(Change(then, "7 FIRE", True), Change(then, "7 FIRE", False), at=then, copies=2)
    radio.tell(Change(then, "7 FIRE", True), at=then)
    assert stored(station) == [(False, True), (True, False), (False, False), (True, False)]
    assert station.plan.find_input("7fire") == "7 FIRE"


def test_a_new_connection_stores_only_what_differs_and_forgets_what_it_does_not_tell(
    wire, station, then
):
    radio = wire("dpcs").tell(
        Change(then, "7 FIRE", False, True), Change(then, "8 SPEED", 3.0, True), at=then
    )
    radio.connect()
    radio.tell(Change(then + 1000, "7 FIRE", False, True), at=then + 1000)
    radio.tell(at=then + 10_000).tell(at=then + 20_000)
    assert stored(station) == [(False, True)]
    assert [value for value, _ in stored(station, "8 SPEED")] == [3.0, None]


def test_equipment_that_is_not_heard_is_alarmed_and_unknown_but_not_repaired(wire, station, then):
    radio = wire("dpcs").tell(Change(then, "7 FIRE", True, True), fire(then), at=then)
    assert not watch.is_live(radio.equipment)
    watch.watch_equipment()
    watch.watch_equipment()
    assert radio.alarms() == [("dpcs-fire", True), ("equipment-lost", True)]
    radio.tell()  # the same connection, which was only held up
    assert radio.alarms() == [("dpcs-fire", True), ("equipment-lost", False)]
    assert [value for value, _ in stored(station)] == [True, None, True]
    assert watch.is_live(radio.equipment)


def test_the_cmus_own_outage_is_a_gap_in_history_and_no_alarm(wire, station, then):
    radio = wire("dpcs").tell(Change(then, "7 FIRE", False, True), at=then)
    Gateway.objects.update(started_at=clock.now() + clock.MINUTE)
    watch.watch_equipment()
    radio.connect()
    radio.tell(Change(clock.now(), "7 FIRE", False, True))
    assert radio.alarms() == []
    assert [value for value, _ in stored(station)] == [False, None, False]


def test_a_fault_told_again_after_a_restart_is_the_same_alarm(wire, then):
    radio = wire("dpcs").tell(fire(then))
    radio.connect()
    radio.tell(fire(then + 5000))
    assert Alarm.objects.get().title == "Fire on a locomotive"
    assert radio.tell(RollCall(then + 6000, (("dpcs-fire", "7"),))).alarms() == [
        ("dpcs-fire", True)
    ]
    assert radio.tell(RollCall(then + 7000, ())).alarms() == [("dpcs-fire", False)]


def test_a_fault_that_returns_within_one_tick_of_the_equipments_clock_is_not_lost(wire, then):
    radio = wire("dpcs").tell(fire(then), fire(then, None)).tell(fire(then), fire(then, None))
    assert radio.alarms() == [("dpcs-fire", False)]
    assert radio.tell(fire(then)).alarms() == [("dpcs-fire", False), ("dpcs-fire", True)]


def test_two_links_that_see_one_fault_share_its_alarm(wire, then):
    broken = Fault(then, "hbd-sensor-broken", "H LEFT SENSOR", "broken")
    desk, line = wire("hbd", "desk", network="h"), wire("hbd", "line", network="h", role="left")
    assert desk.tell(broken).alarms() == line.tell(broken).alarms() == [("hbd-sensor-broken", True)]
    assert Alarm.objects.count() == 1


def test_removing_a_link_ends_its_alarms_and_keeps_its_history(wire, station, then):
    radio = wire("dpcs").tell(Change(then, "7 FIRE", True, True), fire(then), at=then)
    radio.link.delete()
    watch.watch_equipment()
    assert radio.alarms() == [("dpcs-fire", False)]
    assert [value for value, _ in stored(station)] == [True, None]
    assert radio.equipment.source.kind == "retired"


def test_nobody_waits_for_a_link_that_only_answers(wire):
    assert wire("hump").equipment.source.kind == "live"
    assert wire("hump", "plan", url="tcp-listen://127.0.0.1:9").equipment.source.kind == "answering"


def test_a_users_rule_reads_an_input(wire, station, engineer, then):
    radio = wire("dpcs").tell(Change(then, "7 BP_PRESSURE", 5.0, True), at=then)
    rule = """rule low-pipe
        for each: station
        when: "7 BP_PRESSURE" is below 4.5 for 5 s
        class: confirmed
        text: The brake pipe is low"""
    save_rule(rule, station, by=engineer, since=then)
    radio.tell(Change(then + 1000, "7 BP_PRESSURE", 4.2), at=then + 1000).tell(at=then + 9000)
    assert [(a.rule, a.begins) for a in Alarm.objects.all()] == [("low-pipe", then + 1000)]


def test_a_link_given_a_station_brings_its_history_and_one_moved_leaves_it(wire, station, then):
    radio = wire("dpcs", station=None).tell(Change(then, "7 FIRE", True, True), fire(then))
    radio.link.station = station
    save_link(radio.link)
    radio.tell(fire(then + 1000))
    assert Alarm.objects.get(ends=None).station == station and stored(station) == [(True, True)]
    radio.link.station = load_station(StationFile.parse("{format: 1, code: FAR, name: Far}"))
    save_link(radio.link)
    assert Equipment.objects.get(link=radio.link).station.code == "FAR"
    assert radio.equipment.station == station and not Alarm.objects.filter(ends=None)


def test_text_and_remarks_go_to_a_journal_of_bounded_length(wire, then, monkeypatch):
    complaint = Remark(then + 1, "Hung up:\0", "a5")
    radio = (
        wire("dpcs").tell(Change(then, "7 PHASE", "running", True)).tell(complaint).tell(complaint)
    )
    assert [str(line) for line in radio.equipment.journal.order_by("time")] == [
        "7 PHASE: running",
        "Hung up: ",
    ]
    monkeypatch.setattr(watch, "JOURNAL_LINES", 0)
    watch.trim_journals()
    assert radio.equipment.journal.get().raw == "a5"


def test_past_the_limit_of_inputs_alarms_are_still_raised(wire, station, then, monkeypatch):
    monkeypatch.setattr(picture, "MAX_NAMED_INPUTS", 1)
    radio = wire("dpcs").tell(Change(then, "6 FIRE", False, True))
    radio.tell(Change(then, "7 FIRE", True, True), fire(then))
    assert radio.alarms() == [("dpcs-fire", True)] and stored(station) == []
    assert radio.equipment.value("7 FIRE") is True
