"""A bad rule is refused with its place and reason; one that fails later is switched off."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alarms.catalogue import builtin_rulebook
from alarms.engine import Engine
from alarms.engine.timing import Followed
from alarms.engine.wiring import Wiring
from alarms.language.syntax import RuleError
from tests.alarms.support import XKR, found, names, scene, variant, with_rules

BUILTIN = builtin_rulebook()


def rule(when, kind="signal", more=""):
    return f"rule mine\n  for each: {kind}\n  when: {when}\n  class: momentary\n{more}"


def refusal(source, plan=XKR):
    with pytest.raises(RuleError) as refused:
        BUILTIN.check(BUILTIN.read(source), plan, other_inputs=())
    return refused.value


@pytest.mark.parametrize(
    ("source", "place", "reason"),
    [
        ("", (1, 1), "expected one rule"),
        ("when: HR is up", (1, 1), "expected “rule NAME”"),
        ("rule Mine\n when: x is up\n class: momentary", (1, 6), "small letters"),
        ("rule mine\n when: HR is up", (1, 1), "needs a line “class"),
        (rule("HR is up", more="  colour: red"), (5, 3), "no field is called “colour”"),
        (rule("HR is up", more="  when: HR is down"), (5, 3), "given twice"),
        (rule("HR is up", more="  text: {gaer}"), (5, 9), "did you mean “gear”"),
        (rule("HR is up", more="  only: S1, S99"), (5, 13), "“S99” is not a signal of XKR"),
        (rule("HR is up", more="  settings: wait 5 s"), (5, 13), "looks like"),
        (rule("HR is up", "train"), (2, 12), "a rule is for each station, track"),
        (rule("HR is"), (3, 14), "something is missing"),
        (rule("HR is up\n      and ASR down"), (4, 15), "not “down”"),
        (rule("HR is up for 5"), (3, 22), "expected a duration"),
        (rule("HR is up for 999 h"), (3, 22), "between 0 s and 168 h"),
        (rule("HR is up for 2 s to 1 s"), (3, 22), "shorter time goes first"),
        (rule("HR is up for $wait"), (3, 22), "“wait” is not among the settings"),
        (rule("HR is up for 5 s and ASR is up"), (3, 26), "put brackets"),
        (rule("HR picks, 1.5 times within 2 s"), (3, 19), "whole number"),
        (rule("HR is up; import os"), (3, 17), "unexpected ';'"),
        (rule('"HR is up'), (3, 9), "not closed"),
        (rule("HRR is up"), (3, 9), "did you mean “HR”"),
        (rule("HR is upp"), (3, 15), "did you mean “up”"),
        (rule("it is ocupied", "track"), (3, 15), "did you mean “occupied”"),
        (rule("NWKR of rear is up"), (3, 9), "not something that a track has"),
        (rule("S99HR is up", "station"), (3, 9), "“S99HR” is not an input of XKR"),
        (rule('"HBD1 T" is above 3', "station"), (3, 9), "not an input of XKR"),
        (rule("S99 is off", "station"), (3, 9), "“S99” is not gear at XKR"),
        (rule("route is set"), (3, 9), "“any” or “every”"),
        (rule("HR drops for 5 s"), (3, 12), "an event does not last"),
        (rule("not HR drops"), (3, 13), "no opposite"),
        (rule("HR drops and ASR picks"), (3, 22), "never coincide"),
        (rule("it is overrun"), (3, 15), "in “overrun”, “at-red” is not among the settings"),
        (rule("it is a", more="terms for signal\n  a: it is a"), (6, 12), "in terms of itself"),
        (rule("it is off", more="terms for signal\n  off: HR is up"), (6, 8), "a meaning already"),
        (rule("HR is up\0"), (3, 17), "not text"),
    ],
)
def test_refusal(source, place, reason):
    error = refusal(source)

    assert reason in error.reason
    assert error.place.line == place[0]
    assert abs(error.place.column - place[1]) <= 4


def test_a_rule_for_every_station_may_name_no_gear():
    assert "choose a station" in refusal(rule("S1HR is up", "station"), plan=None).reason


def test_too_long_or_deep():
    chain = "".join(f"  t{n}: it is t{n - 1} and HR is up\n" for n in range(1, 200))
    chain = f"terms for signal\n  t0: HR is up\n{chain}"

    assert "8000 characters" in refusal(rule("HR is up or " * 1000 + "HR is up")).reason
    assert "nested" in refusal(rule("not " * 1500 + "HR is up")).reason
    assert "nested" in refusal(rule("it is t199", more=chain)).reason


@pytest.mark.parametrize(
    ("when", "reason"),
    [
        ("any signal of station (" * 7 + "HR is up" + ")" * 7, "too large"),
        ("it is home", "always true of signal S1"),
    ],
)
def test_refused_once_written_out_for_a_station(when, reason):
    assert reason in Wiring(XKR, with_rules(rule(when))).refused["mine"].reason


WORDS = """it HR ASR rear route lamp S1 "x" any every is not up off passed picks drops becomes and
or ( ) ( ) , for over to 5s 3 times within while then no until since the last if wired otherwise
of below 10% $min + begins"""


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(WORDS.split()), max_size=12).map(" ".join) | st.text(max_size=40))
def test_any_text_is_a_rule_or_is_refused_at_a_place_within_it(text):
    for source in (text, rule(text), rule("HR is up", more=f"  settings: {text}")):
        try:
            BUILTIN.check(BUILTIN.read(source), XKR)
        except RuleError as error:
            assert 1 <= error.place.line <= len(source.splitlines()) + 1
            assert error.reason


def test_a_rule_whose_gear_has_gone_is_switched_off_and_the_others_go_on():
    rulebook = BUILTIN.with_rules([BUILTIN.read(rule("FUSE1 is up and WTFR is down", "station"))])
    plan = variant(lambda station: station["contacts"].pop("TFR W"), without=["WTFR"])

    assert names("10: FUSE1+", plan, rulebook) == [
        ("rule-failed", "mine"),
        ("fuse-blown", "FUSE RACK 1"),
    ]


def test_a_rule_that_takes_a_voltage_for_a_relay_is_switched_off_until_it_is_changed():
    engine = Engine(XKR, with_rules(rule("MAINS is up", "station")))
    engine.feed(scene("10: MAINS=231"))
    [failure] = engine.standing()
    assert failure.text == "Rule mine is switched off: MAINS is a measurement, not a relay"

    mended = with_rules(rule("MAINS is above 230", "station"))

    assert [finding.rule for finding in Engine(XKR, mended, engine.state()).standing()] == ["mine"]


def test_a_rule_that_runs_away_is_switched_off():
    script = " ".join(f"{1 + n / 10}: S1GNR+ {1.05 + n / 10}: S1GNR-" for n in range(200))
    raised = names(script, rulebook=with_rules(rule("GNR picks")))

    assert raised == [("mine", "S1")] * 120 + [("rule-failed", "mine")]


def test_an_exception_stops_only_the_rules_that_it_concerns(monkeypatch):
    def proceed(self, board, first, second):
        if first:
            raise ZeroDivisionError("a fault of ours")

    monkeypatch.setattr(Followed, "proceed", proceed)

    assert [f[:3] for f in found("10: S1JSLR+ 20: S1JSLR- FUSE1+")] == [
        ("emergency-route-cancellation", "S1", 10),
        ("rule-failed", "timer-short", 10),
        ("fuse-blown", "FUSE RACK 1", 20),
    ]


def test_one_odd_reading_does_not_switch_off_a_builtin_rule():
    assert names("10: FUSE1=3 MAINS+ 20: FUSE1+") == [("fuse-blown", "FUSE RACK 1")]
