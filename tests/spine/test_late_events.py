"""The alarms that stand in the end depend on the events alone."""

import random

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from alarms.judge import run, step
from alarms.models import Alarm, Checkpoint
from simulator import LAYOUTS, Simulation
from stations.history import readings_between
from stations.models import Event, Gap
from stations.rows import END_OF_TIME
from stations.state import state_at
from tests.spine.feeding import Bench, case_readings, found_by_analyse


def without_the_detection(bench):
    """A point that takes 9 s, but whose detection is the record that goes astray."""
    readings = case_readings("healthy-point-takes-9s", bench.plan)
    detected = next(r.time for r in readings if r.input.endswith("RWKR") and r.value)
    telegrams = bench.telegrams(readings)
    return [t for t in telegrams if t.time != detected], [
        t for t in telegrams if t.time == detected
    ]


def test_the_rules_wait_at_a_gap_for_the_retry(bench):
    arrived, astray = without_the_detection(bench)
    bench.wait(3600)
    bench.send(arrived)
    bench.wait(9)
    bench.send(astray)
    assert not Alarm.objects.filter(rule="point-failure").exists()
    assert not Gap.objects.exists()


def test_an_alarm_that_a_late_event_disproves_is_withdrawn_not_deleted(bench):
    arrived, astray = without_the_detection(bench)
    bench.wait(3600)
    bench.send(arrived)
    bench.wait(13)
    [false] = bench.alarms()
    bench.wait(3600)
    bench.send(astray)
    assert (bench.alarms(), bench.alarms(withdrawn=True)) == ([], [false])


def test_a_delayed_stream_is_not_judged_ahead_of_itself(bench):
    telegrams = bench.telegrams(case_readings("healthy-point-takes-9s", bench.plan))
    start = bench.now
    bench.send_live([t for t in telegrams if t.time == start])
    bench.wait(100)  # the connection stays open, but nothing gets through
    for telegram in telegrams:
        if start < telegram.time < bench.now:
            bench.send([telegram])
    assert not Alarm.objects.filter(rule="point-failure").exists()


def test_a_station_goes_on_without_a_logger_that_is_cut_off(committing, monkeypatch):
    bench = Bench(monkeypatch, LAYOUTS["neelam-junction"])
    simulation = Simulation(bench.plan, bench.now, seed=2, trains_per_hour=12)
    simulation.inject("relay-room-open", at=bench.now + 400_000)
    end = bench.now + 600_000
    readings = list(simulation.readings(end))
    door = next(c for c in bench.plan.contacts.values() if c.kind == "relay_room").input
    kept = next(logger.id for logger in bench.plan.loggers if door in logger.digital.values())
    bench.station.sources.update(punctual=True)
    telegrams, cut_at = bench.telegrams(readings, end), bench.now + 130_000
    held = [t for t in telegrams if t.record[0] != kept and t.time > cut_at]
    assert len(held) > 20

    for at in range(bench.now + 5000, end + 5001, 5000):
        bench.now = at
        bench.send([t for t in telegrams if at - 5000 <= t.time < at and t not in held])
    assert [alarm[0] for alarm in bench.alarms()] == ["relay-room-open"]
    bench.send(held)
    bench.wait(5)
    assert bench.alarms() == found_by_analyse(bench.plan, readings)


@pytest.mark.parametrize("layout", ["kaveri-road", "neelam-junction"])
@settings(max_examples=4, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 999))
def test_any_order_batching_and_restart_ends_the_same(committing, monkeypatch, layout, seed):
    monkeypatch.setattr(run, "EVENTS_A_CHECKPOINT", 100)
    monkeypatch.setattr(step, "EVENTS_A_STEP", 300)
    with transaction.atomic():
        bench, rng = Bench(monkeypatch, LAYOUTS[layout]), random.Random(seed)
        simulation = Simulation(bench.plan, bench.now, seed=seed, trains_per_hour=8)
        for fault in ("point-failure", "track-bobbing", "power-failure"):
            simulation.inject(fault, at=bench.now + rng.randrange(1_800_000))
        end = bench.now + 3_600_000
        telegrams = bench.telegrams(simulation.readings(end), end)
        cuts = sorted(rng.sample(range(len(telegrams)), 14))
        batches = [telegrams[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
        batches += rng.sample(batches, 3)
        rng.shuffle(batches)

        bench.now = end + 3_600_000
        for batch in batches:
            bench.send(batch)
            bench.wait(rng.choice([0, 20]))
            if rng.random() < 0.3:
                step._runs.clear()
        bench.wait(200)

        readings = list(readings_between(bench.station, 0, END_OF_TIME))
        assert Event.objects.count() == len(telegrams)
        assert Checkpoint.objects.exists() and not Gap.objects.exists()
        assert bench.alarms() == found_by_analyse(bench.plan, readings) != []
        moment = rng.choice(readings).time
        assert {name: state.value for name, state in state_at(bench.station, moment).items()} == {
            reading.input: reading.value for reading in readings if reading.time <= moment
        }
        transaction.set_rollback(True)
