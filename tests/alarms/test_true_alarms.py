"""Situations beyond the 80 cases in which the simple logic would be wrong."""

import pytest

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from tests.alarms.support import AT_REST, S1_OFF, START, XKR, found, log, names, scene, variant

HEALTHY = ["healthy-crossing", "healthy-overtaking", "healthy-stop-on-loop", "healthy-gate-worked"]
TRACKS = ["AWTPR", "1TPR", "2TPR", "101TPR", "MLTPR", "L1TPR", "102TPR", "3TPR", "4TPR", "AETPR"]
S1_PASSED = f"{S1_OFF} 20: AWTPR- 40: 1TPR- 40.2: S1HR- S1UCR- S1HECR- S1RECR+ S1MLRR- S1UYR1+"


def with_power_cut(readings, supply, fed, begins, ends):
    """The relays drop before the supply is seen to fail, and pick after it is back."""
    before = [r for r in readings if r.time < begins]
    during = [r for r in readings if begins <= r.time <= ends + 500]
    state = {r.input: r.value for r in before + during}
    cut = scene(
        f"{(begins - START) / 1000}: {'- '.join(fed)}- {(begins - START) / 1000 + 1.5}: {supply}=0 "
        f"{(ends - START) / 1000}: {supply}=110 {(ends - START) / 1000 + 0.5}: "
        + " ".join(f"{name}+" for name in fed if state[name]),
        at_rest=(),
    )
    kept = [r for r in readings if r not in during or r.input not in fed]
    return sorted(kept + cut, key=lambda reading: reading.time)


@pytest.mark.parametrize("case", HEALTHY[:2])
@pytest.mark.parametrize("supply", ["TRK110", "SIG110"])
def test_a_power_cut_at_any_moment_of_traffic_is_one_alarm(case, supply):
    fed = TRACKS if supply == "TRK110" else [r.input for r in AT_REST if r.input.endswith("ECR")]
    for begins in range(START + 31_000, log(case)[-1].time, 41_000):
        for length in (4000, 60_000):
            readings = with_power_cut(log(case), supply, fed, begins, begins + length)
            assert names(readings) == [("power-failure", supply)], (begins - START, length)


@pytest.mark.parametrize(
    "missing",
    ["RR", "ASR", "HR", "UCR", "[NR]WR", "RWKR", "DR", "DR|DECR", "RECR", "UYR.", "RR|ASR|UCR"],
)
def test_healthy_traffic_raises_nothing_whichever_relays_are_not_wired(missing):
    plan = variant(without=[rf"(S\d+|C1|10\d)(ML|L1|E|W)?({missing})"])

    assert len(plan.inputs) < len(AT_REST)
    assert [found(log(case), plan) for case in HEALTHY] == [[]] * len(HEALTHY)


@pytest.mark.parametrize("case", ["over-speed", "green-with-points-reverse", "route-not-released"])
def test_without_rr_the_route_is_the_one_that_the_points_lie_for(case):
    assert names(log(case), variant(without=[r"[SC]\d+\w+RR"])) == names(log(case)) != []


def test_a_log_may_begin_at_any_moment():
    readings = log("healthy-crossing")
    for cut in range(len(AT_REST), len(readings), 2):
        first_states = {
            r.input: r._replace(time=readings[cut].time, stated=True) for r in readings[:cut]
        }
        assert names([*first_states.values(), *readings[cut:]]) == [], readings[cut]


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        pytest.param(f"{S1_PASSED} 45: 1TPR+ 45.4: 1TPR-", [], id="loss of shunt is not a SPAD"),
        pytest.param(
            f"{S1_OFF} 20: S1L1RR+ 22: S1L1RR- 30: AWTPR- 40: 1TPR- S1HR- S1HECR- S1RECR+ "
            "45: 2TPR- 50: 101TPR- 54: MLTPR-",
            [("wrong-operation", "S1-L1")],
            id="a refused request does not change the route, nor so its speed limit",
        ),
        pytest.param(
            f"{S1_OFF} 20: AWTPR- 39: EGGNR+ 40: 1TPR- 40.2: S1HR- S1HECR- S1RECR+ 41: EGGNR-",
            [],
            id="a signal that a train replaces is not cancelled by a button pressed for another",
        ),
        pytest.param(
            "10: !MLTPR- !L1TPR- 30: 102TPR-",
            [("signal-passed-at-danger", "S3")],
            id="of two standing trains, the one that the point lies for has passed",
        ),
        pytest.param(
            "10: !MLTPR- !L1TPR- 30: 102TPR- 36: 102NWKR-",
            [
                ("signal-passed-at-danger", "S3"),
                ("signal-passed-at-danger", "S4"),
                ("point-burst", "102"),
            ],
            id="unless the point is then burst",
        ),
        pytest.param(
            "5: !4TPR- 10: LC21LXRR+ LC21LXCPR- 20: AETPR- 30: 4TPR+",
            [],
            id="a train leaving a gate is not approaching it",
        ),
        pytest.param(
            "10: 101RWR+ 101NWKR- 60: CH1CHLR- 200: 101RWKR+ 101RWR- 210: CH1CHLR+",
            [("point-failure", "101")],
            id="a failed point that is cranked is one failure, and no uncommanded move",
        ),
        pytest.param(
            f"{S1_OFF} 20: AWTPR- 30: S1HR- S1HECR- S1RECR+ 40: 1TPR-",
            [("signal-flew-back", "S1"), ("signal-passed-at-danger", "S1")],
            id="a signal's own locked route does not excuse passing it at danger",
        ),
        pytest.param(
            f"{S1_OFF} 20: AWTPR- 30: S1HECR- 38: 1TPR- S1HR- S1RECR+",
            [("blank-signal-passed", "S1")],
            id="nor passing it dark",
        ),
        pytest.param(
            "5: AWTPR- 10: C1L1RR+ C1ASR- 11: C1UCR+ 30: 1TPR-",
            [("signal-passed-at-danger", "S1")],
            id="nor does a calling-on signal that has yet to come off",
        ),
        pytest.param("10: 101NWKR? 200: 101NWKR+", [], id="chatter is not a failure"),
        pytest.param("10: !MLTPR-", [], id="a track found occupied has not failed"),
    ],
)
def test_scene(script, expected):
    assert names(script) == expected


def test_unknown_neither_confirms_nor_repairs():
    script = "10: 101NWKR- 60: 101NWKR?"

    assert found(script) == [("point-failure", "101", 10, None, False)]
    assert found(f"{script} 300: 101NWKR-") == [("point-failure", "101", 10, None, True)]
    assert found(f"{script} 300: 101NWKR+") == [("point-failure", "101", 10, 300, False)]


def test_a_failure_stands_through_a_power_cut_as_one_alarm():
    raised = found("10: MLTPR- 50: TRK110=0 90: TRK110=110 300: MLTPR+")

    assert raised[0] == ("track-failure", "MLT", 10, 300, True)
    assert len(raised) == 2


@pytest.mark.parametrize(
    ("detected", "expected"),
    [(20, []), (20.001, ["point-sluggish"]), (30, ["point-sluggish"]), (30.001, ["point-failure"])],
)
def test_the_bounds_between_a_sound_a_sluggish_and_a_failed_point(detected, expected):
    raised = names(f"10: 101RWR+ 10.2: 101NWKR- {detected}: 101RWKR+")

    assert [rule for rule, _ in raised] == expected


def test_a_contact_is_reported_at_once_while_a_track_drop_is_held_back():
    engine = Engine(XKR, builtin_rulebook())
    engine.feed(scene("10: AWTPR- 10.5: FUSE1+"))

    assert [finding.rule for finding in engine.drain()] == ["fuse-blown"]
    assert engine.next_deadline() == START + 12_000
