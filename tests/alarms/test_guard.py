"""Bounce, and inputs that drop together."""

import pytest

from alarms.analysis import analyse
from stations.readings import Reading
from tests.alarms.support import AT_REST, START, XKR, found, log, names, scene, variant, with_rules

UP = [reading.input for reading in AT_REST if reading.value is True]
TRACKS = [f"{track}PR" for track in XKR.tracks]


def all_of(inputs, change):
    return " ".join(name + change for name in inputs)


@pytest.mark.parametrize("case", ["healthy-crossing", "fuse-blown", "over-speed"])
def test_every_contact_may_bounce(case):
    readings = log(case)
    bounces = [
        Reading(reading.time + later, reading.input, value)
        for reading in readings
        if not reading.stated and isinstance(reading.value, bool)
        for later, value in ((16, not reading.value), (32, reading.value))
    ]

    assert names(sorted(readings + bounces, key=lambda reading: reading.time)) == names(readings)


def test_a_rule_that_asks_about_bounce_sees_it():
    rulebook = with_rules("rule mine\n when: 1TPR is down for 5 ms to 40 ms\n class: momentary")

    assert names("10: 1TPR- 10.02: 1TPR+", rulebook=rulebook) == [("mine", "XKR")]


def test_a_drop_that_is_followed_by_unknown_is_no_bounce():
    assert names("10: 101NWKR- 10.001: 101NWKR? 101RWKR? 50: !101RWKR+") == []


def test_a_contact_that_chatters_is_one_fault():
    chatter = " ".join(f"{10 + n / 2}: FUSE1+ {10.25 + n / 2}: FUSE1-" for n in range(20))

    assert [f[2:4] for f in found(chatter)] == [(10, 10.25), (10.5, 22.75)]


def test_a_break_in_the_track_feed_is_one_alarm_that_names_its_inputs():
    script = f"10: {all_of(TRACKS, '-')} 11: {all_of(TRACKS, '+')} 20: MAINS=230"
    [finding] = analyse(XKR, scene(script))

    assert (finding.rule, finding.begins - START, finding.ends - START) == (
        "inputs-dropped-together", 10_000, 11_000,
    )  # fmt: skip
    assert set(finding.inputs) == set(TRACKS)


def test_so_it_is_where_tracks_are_wired_on_back_contacts():
    def invert(station):
        for name, track in station["tracks"].items():
            track["relays"] = {"TPR": {"input": f"{name}PR", "inverted": True}}

    at_rest = [r._replace(value=False) if r.input in TRACKS else r for r in AT_REST]
    readings = scene(f"10: {all_of(TRACKS, '+')} 11: {all_of(TRACKS, '-')}", at_rest)

    assert names(readings, variant(invert)) == [("inputs-dropped-together", "XKR")]


def test_a_dead_logger_card_hides_nothing_once_it_is_back():
    script = f"10: {all_of(UP, '-')} 200: {all_of(UP, '+')} 300: MLTPR-"

    assert found(script) == [
        ("inputs-dropped-together", "XKR", 10, 200, True),
        ("track-failure", "MLT", 300, None, True),
    ]


def test_what_does_not_come_back_with_the_rest_is_judged_in_the_end():
    back = [name for name in UP if name != "S1RECR"]

    assert ("signal-blank", "S1") in names(f"10: {all_of(UP, '-')} 12: {all_of(back, '+')}")


def test_a_supply_that_is_seen_to_fail_takes_its_place():
    script = f"10: {all_of(UP, '-')} 11: MAINS=0 30: MAINS=230 {all_of(UP, '+')}"

    assert names(script) == [("power-failure", "MAINS")]


def test_ten_ordinary_drops_at_once_are_not_it():
    controls = [f"S{n}{role}" for n in (1, 3, 8, 11, 13) for role in ("UCR", "UYR1")]

    assert names(f"10: {all_of(controls, '+')} 12: {all_of(controls, '-')}") == []
