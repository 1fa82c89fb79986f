import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.s99.clocks import LoggerClock, Stamped
from tests.s99.support import NOON

MINUTE, HOUR, DAY = 60_000, 3_600_000, 86_400_000


def live(errors, clock=None, every=10_000):
    """How far out each record is placed, when they arrive as made by a clock with these errors."""
    clock, misses = clock or LoggerClock(), []
    for number, error in enumerate(errors):
        now = NOON + number * every
        [time] = clock.place([Stamped((0xFFFD + number) % 0x10000, now + error, now)])
        clock = LoggerClock.restore(json.loads(json.dumps(clock.state())))
        misses.append(time - now)
    return misses, clock


def test_a_backlog_keeps_its_stamps():
    stamps = [NOON - 200 * DAY + number * HOUR for number in range(500)]
    records = [Stamped(n, stamp, NOON + n * 1000) for n, stamp in enumerate(stamps)]
    assert LoggerClock().place(records) == stamps


@pytest.mark.parametrize("error", [5 * MINUTE, 20 * DAY, -5 * MINUTE, -300 * DAY, -700 * DAY])
def test_a_clock_that_goes_wild_and_is_put_right_misplaces_nothing(error):
    assert live([0] * 3 + [error] * 3)[1].offset == -error
    misses, clock = live([0] * 3 + [error] * 3 + [0] * 3)
    assert (misses, clock.offset) == ([0] * 9, 0)


def test_a_clock_that_was_always_slow_is_found_by_its_steady_lag():
    assert live([-HOUR] * 4, every=MINUTE)[0] == [-HOUR, -HOUR, 0, 0]


def test_reading_the_clock_corrects_it_at_once():
    clock = LoggerClock()
    clock.measured(-HOUR)
    assert live([-HOUR, -HOUR, 0], clock)[0] == [0, 0, 0]


def test_a_small_step_back_keeps_durations_and_then_comes_round():
    misses, clock = live([20_000] + [0] * 102)
    assert (misses[:3], misses[-1], clock.offset) == ([20_000, 20_000, 19_800], 0, 0)


@pytest.mark.parametrize("step", [-3000, -8000, 8000])
def test_a_setting_that_the_logger_reports_is_eased_though_stamps_run_forwards(step):
    clock = LoggerClock()
    clock.place([Stamped(1, NOON, NOON)])
    setting = Stamped(2, NOON + 10_000 + step, NOON + 10_000)
    assert clock.place([setting], settings=[0]) == [NOON + 10_000]


def test_a_record_that_the_line_delayed_keeps_its_stamp():
    clock = LoggerClock()
    clock.place([Stamped(1, NOON, NOON)])
    assert clock.place([Stamped(2, NOON + 10_000, NOON + 16_000)]) == [NOON + 10_000]


def restarted(error, first_serial=900, announced=True):
    clock = LoggerClock()
    clock.place([Stamped(first_serial, NOON, NOON)])
    first = Stamped(0, NOON + 5000 + error, NOON + 5000)
    return clock, clock.place([first], restart=0 if announced else None)


@pytest.mark.parametrize("first_serial", [900, 0x9000])
@pytest.mark.parametrize("error", [-20_000, -10 * MINUTE, -200 * DAY])
def test_a_restart_with_a_slow_clock_is_filed_now(error, first_serial):
    clock, times = restarted(error, first_serial)
    assert (times, clock.offset) == ([NOON + 5000], -error if error < -MINUTE else 0)


def test_an_unannounced_restart_is_found_by_its_steady_lag():
    clock, _ = restarted(-DAY, announced=False)
    for serial in (1, 2):
        now = NOON + 5000 + serial * MINUTE
        times = clock.place([Stamped(serial, now - DAY, now)])
    assert (times, clock.offset) == ([now], DAY)


def test_a_restart_is_taken_back_if_the_old_numbers_go_on():
    clock, _ = restarted(-DAY)
    assert clock.place([Stamped(901, NOON + 9000, NOON + 9000)]) == [NOON + 9000]
    assert clock.offset == 0


def test_a_restart_is_taken_back_if_its_records_outrun_time():
    clock, _ = restarted(-DAY)
    old = [Stamped(n, NOON - DAY + n * HOUR, NOON + 6000) for n in (1, 2, 3)]
    assert (clock.place(old), clock.offset) == ([each.stamp for each in old], 0)


def test_a_burst_from_the_future_keeps_its_durations():
    records = [Stamped(n, NOON + DAY + n * MINUTE, NOON) for n in range(4)]
    assert LoggerClock().place(records) == [NOON - n * MINUTE for n in (3, 2, 1, 0)]


def test_a_late_record_is_placed_by_the_clock_that_stamped_it():
    def made(number, error, arrival):
        return Stamped(number, NOON + number * 1000 + error, NOON + arrival * 1000)

    clock = LoggerClock()
    for number, error in [(0, 0), (2, 0), (3, -HOUR), (5, -HOUR), (6, 0)]:
        clock.place([made(number, error, number)])
    assert clock.place([made(1, 0, 9), made(4, -HOUR, 9)]) == [NOON + 1000, NOON + 4000]


def test_old_records_that_pass_through_the_next_serial_number_are_not_a_step():
    clock = LoggerClock()
    clock.place([Stamped(100, NOON, NOON)])
    for serial in range(95, 110):
        stamp = NOON - DAY + serial
        assert clock.place([Stamped(serial, stamp, NOON + 1000)]) == [stamp]
    assert clock.offset == 0


def test_a_restart_of_serial_numbers_is_not_a_step():
    records = [
        Stamped(serial, NOON + n * 1000, NOON + HOUR) for n, serial in enumerate([900, 0, 1])
    ]
    assert LoggerClock().place(records) == [each.stamp for each in records]


@settings(derandomize=True, deadline=None)
@given(st.permutations(range(12)), st.lists(st.integers(0, 2 * HOUR), min_size=12, max_size=12))
def test_a_sound_clock_is_believed_in_any_order_of_arrival(order, ages):
    stamps = sorted(NOON - age for age in ages)
    clock = LoggerClock()
    placed = [clock.place([Stamped(n, stamps[n], NOON)])[0] for n in order]
    assert placed == [stamps[n] for n in order]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([0, 9000, -9000, HOUR, -HOUR, 30 * DAY, -400 * DAY]), max_size=12))
def test_no_clock_puts_a_record_far_into_the_future(errors):
    assert all(miss <= MINUTE for miss in live(errors)[0])
