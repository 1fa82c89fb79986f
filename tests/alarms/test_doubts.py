"""An input that lies is one finding, and hides nothing that is real."""

import gc
import json
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alarms.analysis import analyse
from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.doubts.checks import Checks
from simulator import LAYOUTS, Simulation, layout
from stations.plan import Mark
from stations.readings import Reading
from tests.alarms import spoiling
from tests.alarms.spoiling import (
    EAST_END,
    HOUR,
    day,
    dead,
    doubts,
    incidents,
    inverted,
    swapped,
    then,
    trains,
)
from tests.alarms.support import AT_REST, START, XKR, log, names, scene, variant
from tests.alarms.test_cases import EXPECTED

BUILTIN = builtin_rulebook()
PAST_S11_AT_RED = "10: AETPR- 60: 4TPR- 90: 4TPR+ 150: AETPR+"
SAMPLE = Random(1).sample(spoiling.working(day()), 24)


def verdicts(readings, plan=XKR):
    return [(f.gear, f.doubt.suspected, f.doubt.other) for f in doubts(readings, plan)]


def leaders(readings, rule, plan=XKR):
    """The rule of the finding that leads the incident of each of a rule's findings."""
    return [(f.root or f.identity)[0] for f in analyse(plan, readings) if f.rule == rule]


# A rough day


@pytest.mark.parametrize("name", SAMPLE[:16])
def test_a_dead_input_makes_few_incidents_and_no_other_input_is_blamed(name):
    found = incidents(dead(day(), name))

    assert len(found) <= 3
    assert {gear for rule, gear, _ in found if rule == "input-doubted"} <= {name}


@pytest.mark.parametrize("name", SAMPLE[16:])
def test_an_inverted_input_is_named(name):
    found = incidents(inverted(day(8), name))

    assert len(found) <= 3
    assert [gear for rule, gear, _ in found if rule == "input-doubted"] == [name]


@pytest.mark.parametrize("name", ["2TPR", "S1HR", "S11UYR1", "101NWKR", "102RWR", "BLOCKWLCPR"])
def test_a_dead_input_that_the_others_disprove(name):
    assert verdicts(dead(day(8), name)) == [(name, "dead", "")]


@pytest.mark.parametrize("name", ["2TPR", "S1HR", "S11ASR", "S18RECR", "101RWKR"])
def test_a_stuck_input(name):
    assert verdicts(spoiling.stuck(day(), name)) == [(name, "stuck", "")]


@pytest.mark.parametrize(
    "pair",
    [("101NWKR", "101RWKR"), ("2TPR", "101TPR"), ("L1TPR", "MLTPR"), ("S11DECR", "S11HECR")],
)
def test_a_swap_is_one_doubt_that_names_both(pair):
    readings = swapped(day(12), *pair)
    [doubt] = [found for found in doubts(readings) if found.ends is None]

    assert (doubt.doubt.suspected, {doubt.gear, doubt.doubt.other}) == ("swapped", set(pair))
    assert len(incidents(readings)) <= 3


@pytest.mark.parametrize("prefixes", [("S",), EAST_END], ids=["by kind", "by end"])
@pytest.mark.parametrize("behind", [0, 1])
def test_a_late_logger(prefixes, behind):
    plan = spoiling.two_loggers(*prefixes)
    readings = spoiling.late(day(), plan.loggers[behind], 3)
    [doubt] = doubts(readings, plan)

    assert (doubt.gear, doubt.doubt.suspected) == (f"Logger {65 + behind}", "lagging")
    assert doubt.doubt.lag == pytest.approx(3000, abs=500)
    assert list(incidents(readings, plan)) == [doubt.identity]


def test_what_a_lost_record_brings_on_is_one_incident():
    readings = [r for r in trains(2) if not r.stated or r.time == START]
    lost = next(r for r in readings if r.input == "S11HR" and not (r.value or r.stated))
    [incident] = incidents([r for r in readings if r is not lost]).values()

    assert len({finding.rule for finding in incident}) > 1


# What is no lie


@pytest.mark.parametrize("plan", [XKR, spoiling.two_loggers(*EAST_END), spoiling.two_loggers("S")])
def test_repeaters_and_bounce_raise_no_doubt(plan):
    assert doubts(spoiling.through_repeaters(day(), Random(1), 600), plan) == []
    assert doubts(spoiling.bouncing(day(), Random(1)), plan) == []


def test_no_case_raises_a_doubt():
    assert [case for case in EXPECTED if doubts(log(case))] == []


@pytest.mark.parametrize("name", LAYOUTS)
def test_simulated_traffic_raises_no_doubt_until_an_input_is_inverted(name):
    plan = layout(name)
    readings = list(Simulation(plan, START, seed=3).readings(START + 5 * HOUR))
    home = next(signal for signal in plan.signals.values() if signal.kind == "home")
    liar = plan.relay(home, "HR").input

    assert doubts(readings, plan) == []
    assert verdicts(inverted(readings, liar), plan) == [(liar, "inverted", "")]


@pytest.mark.parametrize("seconds", [1.3, 30])
def test_relays_that_keep_dropping_together_raise_no_doubt(seconds):
    fed = [r.input for r in AT_REST if r.value is True and r.input.endswith(("TPR", "ECR", "ASR"))]
    drop, pick = (" ".join(name + change for name in fed) for change in "-+")

    assert doubts(then(AT_REST, *[f"0: {drop} {seconds}: {pick}"] * 8)) == []


def test_a_red_lamp_that_keeps_going_out_is_not_blamed_on_its_control():
    assert doubts(then(AT_REST, *["0: S1RECR- 20: S1RECR+"] * 8)) == []


def test_a_lost_supply_is_not_blamed_on_the_inputs_that_it_feeds():
    blind = [r._replace(value=0.0) if r.input == "TRK110" else r for r in day()]

    assert doubts(dead(blind, "2TPR")) == []


# What a doubt says, and how it ends


def test_a_doubt_gives_its_evidence_and_what_is_unwatched():
    readings = dead(trains(4), "S11UYR1", since=0)
    [doubt] = doubts(readings)

    assert doubt.text.endswith("this input is wrong, or the fault is real")
    assert [str(line) for line in doubt.story] == [
        "S11UYR1 did not change when S11ASR worked (times: 3)",
        "Unwatched meanwhile: route-released-out-of-sequence (S11)",
    ]
    assert doubt.doubt.unwatched == (("route-released-out-of-sequence", "S11"),)
    assert doubt.inputs == ("S11UYR1", "S11ASR")
    assert leaders(readings, "route-released-out-of-sequence") == ["input-doubted"] * 4


@pytest.mark.parametrize(
    "readings",
    [
        lambda: dead(day(9), "S11HR", until=5),
        lambda: inverted(day(9), "S11ASR", until=5),
        lambda: swapped(day(9), "S11DECR", "S11HECR", until=5),
    ],
    ids=["dead", "inverted", "swapped"],
)
def test_a_doubt_ends_once_the_input_is_seen_to_work(readings):
    [doubt] = doubts(readings())

    assert doubt.begins < START + 5 * HOUR < doubt.ends


def test_a_doubt_of_a_logger_ends_once_it_is_in_step():
    plan = spoiling.two_loggers("S")
    [doubt] = doubts(spoiling.late(day(), plan.loggers[1], 3, until=3), plan)

    assert doubt.begins < START + 3 * HOUR < doubt.ends


@pytest.mark.parametrize("mark", [Mark(inverted=True), Mark(out_of_use=True)])
def test_marking_the_input_ends_its_doubt_for_good(mark):
    readings, engine = inverted(day(), "S11HR"), Engine(XKR, BUILTIN)
    half = len(readings) // 2
    engine.feed(readings[:half])
    [doubt] = [finding for finding in engine.standing() if finding.doubt]

    engine = Engine(replace(XKR, marks={"S11HR": mark}), BUILTIN, engine.state())
    engine.feed(readings[half:])

    assert [(f.identity, f.ends) for f in engine.drain() if f.doubt] == [
        (doubt.identity, readings[half - 1].time)
    ]


def test_a_doubt_outlives_another_change_to_the_station():
    engine = Engine(XKR, BUILTIN)
    engine.feed(dead(day(), "S11HR"))
    engine = Engine(variant(without=["S1UYR2"]), BUILTIN, engine.state())

    assert [finding.gear for finding in engine.standing() if finding.doubt] == ["S11HR"]


# It never hides a real failure


def test_trains_that_keep_passing_a_signal_at_danger_are_an_incident_each():
    readings = then(AT_REST, *[PAST_S11_AT_RED] * 5)

    assert leaders(readings, "signal-passed-at-danger") == ["signal-passed-at-danger"] * 5
    assert doubts(readings) == []


def test_a_wrong_side_failure_with_good_working_between_is_an_incident_each_time():
    fault = "route-released-out-of-sequence"
    readings = then(AT_REST, *[fault, "healthy-run-through"] * 4)

    assert leaders(readings, fault) == [fault] * 4
    assert doubts(readings) == []


@pytest.mark.parametrize(
    ("spoil", "name"),
    [(dead, "S11UYR1"), (dead, "3TPR"), (dead, "S18HR"), (inverted, "S11HR"), (inverted, "3TPR")],
)
@pytest.mark.parametrize(
    ("fault", "case"),
    [
        ("signal-passed-at-danger", PAST_S11_AT_RED),
        ("point-failure", "point-failure-never-moved"),
        ("fuse-blown", "fuse-blown"),
    ],
)
def test_a_real_fault_beside_a_doubted_input_is_an_incident_of_its_own(spoil, name, fault, case):
    healthy = trains(5)
    readings = then(healthy, case, "healthy-run-through", case)
    real = {f.identity for f in analyse(XKR, readings) if f.rule == fault and not f.root}
    found = analyse(XKR, spoil(readings, name, since=0))

    assert [f.gear for f in found if f.doubt and f.begins < healthy[-1].time] == [name]
    assert real and real <= {finding.identity for finding in found if not finding.root}


@pytest.mark.parametrize("spoil", [dead, inverted])
def test_a_doubt_leaves_alone_a_real_failure_that_was_mended_before_the_input_went_wrong(spoil):
    healthy = then(AT_REST, "0: 3TPR- 200: 3TPR+", "healthy-run-through")
    since = (healthy[-1].time - START) / HOUR
    found = analyse(XKR, spoil(then(healthy, *["healthy-run-through"] * 5), "3TPR", since=since))
    [doubt] = [finding for finding in found if finding.doubt]

    assert (found[0].rule, found[0].root) == ("track-failure", None)
    assert doubt.begins > found[0].ends


def test_a_real_fault_across_a_late_logger_leaves_the_doubt():
    plan, fault = spoiling.two_loggers("S"), "signal-passed-at-danger"
    readings = spoiling.late(then(trains(5), PAST_S11_AT_RED), plan.loggers[1], 3)

    assert verdicts(readings, plan) == [("Logger 66", "lagging", "Logger 65")]
    assert leaders(readings, fault, plan) == [fault]


def test_the_first_alarms_ring_then_the_doubt_and_then_only_what_is_real(live):
    readings = dead(then(trains(5), PAST_S11_AT_RED), "S11UYR1", since=0)
    for hour in sorted({reading.time // 100_000 for reading in readings[len(AT_REST) :]}):
        live.deliver([r for r in readings[len(AT_REST) :] if r.time // 100_000 == hour])

    released = live.station.alarms.filter(rule="route-released-out-of-sequence").order_by("begins")
    assert [alarm.rings for alarm in released] == [True, True, False, False, False]
    assert {alarm.root for alarm in released} == {live.alarm("input-doubted")}
    assert live.alarm("input-doubted").rings
    assert live.alarm("signal-passed-at-danger").rings


# Batches, restarts and memory


@st.composite
def lying_logs(draw):
    plan = spoiling.two_loggers("S")
    readings, rng = day(3), Random(draw(st.integers(0, 2**32)))
    busy = spoiling.working(readings)
    for _ in range(2):
        one, other = rng.sample(busy, 2)
        readings = rng.choice(
            [
                dead(readings, one, since=0, until=2),
                inverted(readings, one, until=2),
                swapped(readings, one, other),
                spoiling.late(readings, rng.choice(plan.loggers), 3),
            ]
        )
    return plan, readings, rng


@settings(max_examples=8, deadline=None, derandomize=True)
@given(lying_logs())
def test_batches_extra_advances_and_restarts_change_no_doubt_and_no_incident(case):
    plan, readings, rng = case
    whole, engine, found = Engine(plan, BUILTIN), Engine(plan, BUILTIN), {}
    whole.feed(readings)
    for before, reading in zip([readings[0], *readings], readings, strict=False):
        if rng.random() < 0.3:
            engine.advance(rng.randint(before.time, reading.time))
        engine.feed([reading])
        found |= {finding.identity: finding for finding in engine.drain()}
        if rng.random() < 0.02:
            engine = Engine(plan, BUILTIN, json.loads(json.dumps(engine.state())))

    assert found == {finding.identity: finding for finding in whole.drain()}
    assert engine.state() == whole.state()


def test_nonsense_on_every_input_and_a_changing_station_stop_nothing():
    rng, plans = Random(1), [XKR, spoiling.two_loggers("S"), variant(without=["S11.*", "2TPR"])]
    engine, found = Engine(XKR, BUILTIN), {}
    for n in range(3000):
        name, value = rng.choice(XKR.inputs), rng.choice([True, False] * 9 + [None, 1.0])
        engine.feed([Reading(START + 3000 * n, name, value, rng.random() < 0.02)])
        found |= {finding.identity: finding for finding in engine.drain()}
        if n % 500 == 499:
            engine = Engine(rng.choice(plans), BUILTIN, json.loads(json.dumps(engine.state())))

    assert all(found[finding.root].root is None for finding in found.values() if finding.root)


def test_a_state_saved_before_there_were_doubts_carries_on():
    readings, engine = dead(trains(5), "S11UYR1", since=0), Engine(XKR, BUILTIN)
    engine.feed(scene("1: FUSE1+"))
    state = {
        key: kept for key, kept in engine.state().items() if key not in ("doubts", "incidents")
    }
    engine = Engine(XKR, BUILTIN, state)
    assert [finding.rule for finding in engine.standing()] == ["fuse-blown"]

    engine.feed(readings[len(AT_REST) :])

    assert [finding.rule for finding in engine.standing()] == ["input-doubted"]


def test_what_is_remembered_of_a_storm_of_alarms_is_bounded():
    def size(seconds):
        engine = Engine(XKR, BUILTIN)
        engine.feed(scene(" ".join(f"{n}: FUSE1+ {n}.5: FUSE1-" for n in range(1, seconds))))
        return len(json.dumps(engine.state()))

    assert size(1500) < 1.01 * size(300)


def test_a_discarded_engine_does_not_wait_for_the_cycle_collector():
    def checks_alive():
        return sum(type(thing) is Checks for thing in gc.get_objects())

    gc.collect()
    before, engine = checks_alive(), Engine(XKR, BUILTIN)
    engine.feed(inverted(trains(4), "S11HR"))
    del engine

    assert checks_alive() == before


def test_a_wet_track_circuit_casts_no_doubt_on_its_axle_counter():
    flickers = " ".join(f"{70 * n}: 2TPR- {70 * n + 5}: 2TPR+" for n in range(1, 9))

    assert names(flickers) == [("track-bobbing", "2T")]
