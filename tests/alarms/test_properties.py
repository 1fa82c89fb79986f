"""The findings depend on the readings alone, however they are batched and the engine restarted."""

import gc
import json
import random
import weakref
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.wiring import wiring_for
from stations.readings import Reading
from tests.alarms.support import AT_REST, START, XKR, log, scene, variant, with_rules
from tests.alarms.test_cases import EXPECTED

BUILTIN = builtin_rulebook()
REWIRED = BUILTIN.with_rules([BUILTIN.read('rule idle\n when: "X" is up\n class: momentary')])
quickly = settings(max_examples=40, deadline=None, derandomize=True)


@st.composite
def troubled_logs(draw):
    """One of the cases, with relays flicking, going unknown and being restated, and power cuts."""
    rng = random.Random(draw(st.integers(0, 2**32)))
    readings = log(draw(st.sampled_from([case for case in EXPECTED if case != "healthy-day"])))
    traffic, noise = readings[len(AT_REST) :], []
    for _ in range(draw(st.integers(0, 40))):
        near = rng.choice(traffic)
        name = rng.choice([near.input, rng.choice(XKR.inputs), "TRK110", "SIG110", "2TPR"])
        values = (0.0, 110.0, 110.0, None) if name in XKR.supplies else (True, False) * 4 + (None,)
        time = near.time
        for _ in range(rng.randint(1, 5)):
            time += rng.choice([0, 1, 500, 1000, 1999, 2000, 2001, 5000, 10_000])
            noise.append(Reading(time, name, rng.choice(values), rng.random() < 0.1))
    return sorted(readings + noise, key=lambda reading: reading.time)


def in_one_go(readings):
    engine = Engine(XKR, BUILTIN)
    engine.feed(readings)
    engine.advance(readings[-1].time + 400_000)
    return {finding.identity: finding for finding in engine.drain()}, engine.state()


def in_pieces(readings, rng, restart):
    engine, findings, clock = Engine(XKR, BUILTIN), {}, 0

    def collect(until):
        nonlocal clock
        for finding in engine.drain():
            earlier = findings.get(finding.identity)
            regrouped = earlier is not None and replace(earlier, root=finding.root) == finding
            assert regrouped or earlier is None or earlier.ends is None, "an ended finding changed"
            assert regrouped or clock <= finding.at <= until
            findings[finding.identity] = finding
        clock = until

    for reading in readings:
        if clock and rng.random() < 0.3:
            engine.advance(time := rng.randint(clock, reading.time))
            collect(time)
        if rng.random() < 0.05:
            engine = restart(engine)
        engine.feed([reading])
        collect(reading.time)
    engine.advance(clock + 400_000)
    collect(clock + 400_000)
    return findings, engine.state()


@quickly
@given(troubled_logs(), st.randoms(use_true_random=True))
def test_batches_extra_advances_and_restarts_change_nothing(readings, rng):
    def restart(engine):
        return Engine(XKR, BUILTIN, json.loads(json.dumps(engine.state())))

    assert in_pieces(readings, rng, restart) == in_one_go(readings)


@settings(quickly, max_examples=15)
@given(st.sampled_from(sorted(set(EXPECTED) - {"healthy-day"})), st.randoms(use_true_random=True))
def test_saving_another_rule_in_mid_traffic_disturbs_no_rule(case, rng):
    def rewire(engine):
        state = json.loads(json.dumps(Engine(XKR, REWIRED, engine.state()).state()))
        return Engine(XKR, BUILTIN, state)

    def episodes(findings):
        return {identity: (f.ends, f.confirmed) for identity, f in findings.items()}

    assert episodes(in_pieces(log(case), rng, rewire)[0]) == episodes(in_one_go(log(case))[0])


@quickly
@given(troubled_logs())
def test_nothing_is_found_before_the_deadline_that_the_engine_gives(readings):
    engine = Engine(XKR, BUILTIN)
    for reading in readings:
        engine.advance(min(engine.next_deadline() or reading.time, reading.time) - 1)
        assert engine.drain() == []
        engine.feed([reading])
        engine.drain()


def test_findings_of_a_dropped_rule_end_and_a_new_rule_sees_the_inputs_as_they_are():
    engine = Engine(XKR, BUILTIN)
    engine.feed(scene("10: FUSE1+ 20: MAINS=230"))
    engine = Engine(
        XKR, with_rules("rule mine\n when: FUSE1 is up\n class: momentary"), engine.state()
    )

    assert [(f.rule, f.begins - START, f.ends) for f in engine.drain()] == [
        ("fuse-blown", 10_000, START + 20_000),
        ("mine", 20_000, None),
    ]


def test_a_standing_alarm_outlives_a_change_of_its_threshold():
    engine = Engine(XKR, BUILTIN)
    engine.feed(scene("10: S1GNR+ 40: MAINS=230"))
    engine = Engine(variant(rules={"button-stuck": {"wait": "25 s"}}), BUILTIN, engine.state())
    engine.feed(scene("100: S1GNR- 101: MAINS=230", at_rest=()))

    assert [(f.begins - START, f.ends - START) for f in engine.drain()] == [(10_000, 100_000)]


def test_state_and_timers_do_not_grow():
    engine = Engine(XKR, with_rules("rule mine\n when: FUSE1 is up for 100 h\n class: momentary"))
    engine.feed(Reading(START + n, "FUSE1", n % 2 == 1) for n in range(20_000))

    assert len(json.dumps(engine.state())) < 2000
    assert len(engine._rules._prompt._timers) < 1100


def test_wiring_is_shared_while_its_plan_lives_and_no_longer():
    plan = variant()
    wiring = weakref.ref(wiring_for(plan, BUILTIN))
    assert wiring_for(plan, BUILTIN) is wiring()

    del plan
    gc.collect()

    assert wiring() is None
