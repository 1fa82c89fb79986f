"""Timers run between packets on a live link, and wait for data on any other."""

from alarms.models import Alarm
from links.ingest import ingest_waiting
from links.models import Gateway
from links.s99.silence import watch_for_silence
from runtime import clock
from stations.readings import Reading
from tests.spine.feeding import case_readings


def failing_point(bench):
    """Up to the loss of detection, 30 s in; and the rest of the log."""
    telegrams = bench.telegrams(case_readings("point-failure-confirmed", bench.plan))
    cut = bench.now + 31_000
    return [t for t in telegrams if t.time < cut], [t for t in telegrams if t.time >= cut]


def test_momentary_becomes_confirmed_with_no_further_packet(bench):
    begins = bench.now + 30_000
    bench.send_live(failing_point(bench)[0])
    bench.wait(19)
    assert bench.alarms() == []
    bench.wait(3)
    assert bench.alarms() == [("point-failure", "101", begins, False)]
    bench.wait(97)
    assert bench.alarms() == [("point-failure", "101", begins, False)]
    bench.wait(3)
    assert bench.alarms() == [("point-failure", "101", begins, True)]
    assert not Alarm.objects.get().late


def test_nothing_is_concluded_on_a_dead_link(bench):
    bench.send_live(failing_point(bench)[0])
    bench.disconnect()
    bench.wait(130)
    assert bench.alarms() == []


def test_nothing_is_concluded_while_the_gateway_cannot_write(bench):
    bench.send_live(failing_point(bench)[0])
    bench.now += 130_000
    ingest_waiting()
    assert Gateway.objects.get().seen_at < bench.now
    assert bench.alarms() == []


def test_a_backlog_that_stalls_waits_and_its_alarms_are_late(bench):
    before, after = failing_point(bench)
    bench.wait(3600)
    bench.send(before)
    bench.wait(130)
    assert bench.alarms() == []
    bench.send(after)
    assert [(a.rule, a.confirmed, a.late) for a in Alarm.objects.filter(gear="101")] == [
        ("point-failure", True, True)
    ]


def test_a_silent_logger_is_alarmed_until_it_speaks(bench):
    before, after = failing_point(bench)
    bench.send_live(before)
    silent = Alarm.objects.filter(rule="logger-silent", ends=None)
    for seconds, expected in ((149, 0), (2, 1), (60, 1)):
        bench.wait(seconds)
        watch_for_silence()
        assert silent.count() == expected
    bench.send(after)
    watch_for_silence()
    assert not silent.exists()


def test_a_connection_too_new_for_the_hearing_still_lets_timers_run(bench):
    before, _ = failing_point(bench)
    bench.disconnect()
    bench.now = before[-1].time
    bench.send(before)
    bench.connect()
    bench.wait(25)
    assert [alarm[0] for alarm in bench.alarms()] == ["point-failure"]


def door_opens(bench):
    stated = [reading for reading in case_readings("fuse-blown", bench.plan) if reading.stated]
    return [*stated, Reading(bench.now + 5000, "RRDOOR", False)]


def test_a_drop_that_is_the_last_word_of_a_closed_link_is_judged(bench):
    bench.send_live(bench.telegrams(door_opens(bench)))
    bench.disconnect()
    bench.wait(2)
    assert [alarm[0] for alarm in bench.alarms()] == ["relay-room-open"]


def test_a_drop_that_is_the_last_row_of_an_import_is_judged(bench, import_log):
    rows = "Date,Time,Station,Input,State\n" + "".join(
        f"24/02/2026,06:00:{second},XKR,RRDOOR,{state}\n"
        for second, state in (("00", "DN"), ("10", "UP"), ("40", "DN"))
    )
    import_log(rows.encode())
    last = Alarm.objects.filter(rule="relay-room-open").latest("begins")
    assert (clock.to_iso(last.begins)[17:19], last.imported) == ("40", True)
