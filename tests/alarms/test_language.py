"""What each form of the language means."""

import re

import pytest

from alarms.analysis import analyse
from alarms.engine.wiring import Wiring
from alarms.language.reserved import RESERVED_BY_KIND
from stations.readings import Reading
from tests.alarms.support import START, XKR, found, scene, variant, with_rules

A, B = "EUYNR", "OYNR"  # both down at rest


def episodes(when, script, fields="", **options):
    rulebook = with_rules(f"rule mine\n  class: confirmed\n  when: {when}\n{fields}")
    return [(begins, ends) for *_, begins, ends, _ in found(script, rulebook=rulebook, **options)]


@pytest.mark.parametrize(
    ("when", "script", "expected"),
    [
        ("A is up", "10: A+ 20: A-", [(10, 20)]),
        ("A is up and B is down", "10: A+ 15: B+", [(10, 15)]),
        ("A is up or B is up", "10: A+ 15: B+ 20: A- 25: B-", [(10, 25)]),
        ("not (A is down or B is down)", "10: A+ 15: B+", [(15, None)]),
        ("A picks", "10: A+ 20: A- 30: !A+", [(10, 10)]),
        ("A changes and B is up", "10: A+ 15: B+ 20: A-", [(20, 20)]),
        ("(A is up and B is up) ends", "10: A+ B+ 20: B-", [(20, 20)]),
        ("MAINS is below 200", "10: MAINS=200 20: MAINS=199.9 30: MAINS=230", [(20, 30)]),
        ("MAINS is above 230 + 10%", "10: MAINS=253 20: MAINS=254", [(20, None)]),
        ('"40123 BP" is below -4.5', "10: X=1", []),
        ("A is up for 5 s", "10: A+ 14.999: A- 20: A+ 25: A-", [(20, 25)]),
        ("A is up for over 5 s", "20: A+ 25: A- 30: A+", [(30, None)]),
        ("A is up and B is up for 5 s", "10: A+ 14: B+ 18: A-", []),
        ("(A is up for 5 s) and B is up", "10: A+ 14: B+ 18: A-", [(10, 18)]),
        ("A is up for 1 s to 2 s", "10: A+ 10.9: A- 20: A+ 22: A- 30: A+ 32.1: A-", [(20, 22)]),
        ("A picks within the last 5 s", "10: A+ 11: A- 14: A+", [(10, 19)]),
        ("A is up, within the last 5 s", "10: A+ 20: A-", [(10, 25)]),
        ("A changes, 3 times within 10 s", "10: A+ 16: A- 21: A+ 26: A- 30: A+", [(16, 40)]),
        ("A changes, 2 times while B is up", "5: A+ 10: B+ 12: A- 90: A+ 95: B-", [(12, 95)]),
        ("A picks then B picks within 5 s", "10: A+ 15: B+ 20: A- B- 30: A+ 36: B+", [(10, 15)]),
        ("A picks then B picks within 5 s", "10: B+ 12: A+", []),
        ("A picks then B is up within 5 s", "10: B+ 12: A+", [(12, 12)]),
        ("A picks then B picks within 5 s then A drops within 1 s", "1: A+ 4: B+ 5: A-", [(1, 5)]),
        ("A picks then no B picks within 5 s", "10: A+ 14: B+ 20: A- 30: A+", [(30, 35)]),
        ("A picks until B picks", "10: A+ 11: A- 50: B+", [(10, 50)]),
        ("A picks until B is up", "5: B+ 10: A+", []),
        (
            "A drops and (B picks since A is up)",
            "5: B+ 10: A+ 20: A- B- 30: A+ B+ 35: A-",
            [(35, 35)],
        ),
        ("A drops and (no B picks since A picks)", "10: A+ 20: A- 30: A+ B+ 35: A-", [(20, 20)]),
        ("S1 is off and rear of S1 is occupied", "10: S1HR+ 20: AWTPR-", [(20, None)]),
        ('point "101" is lost for 1 min', "10: 101NWKR-", [(10, None)]),
        ("any signal (it is starter and HR picks)", "10: S1HR+ 20: S3HR+", [(20, 20)]),
        ("every neighbour of 2T is occupied", "10: 1TPR- 20: 101TPR-", [(20, None)]),
    ],
)
def test_meaning(when, script, expected):
    def named(text):
        return re.sub(r"\b[AB]\b", lambda match: A if match[0] == "A" else B, text)

    assert episodes(named(when), named(script)) == expected


@pytest.mark.parametrize(
    ("when", "script", "expected"),
    [
        ("EUYNR is up", "10: EUYNR+ 20: EUYNR? 30: EUYNR+ 40: EUYNR-", [(10, 40)]),
        ("EUYNR is up for 5 s", "10: EUYNR+ 14: EUYNR? 16: EUYNR+", [(16, None)]),
        ("EUYNR is up for 5 s", "10: EUYNR+ 20: EUYNR? 30: EUYNR+", [(10, None)]),
        ("not EUYNR is down", "10: EUYNR?", []),
        ("EUYNR picks", "10: EUYNR? 20: EUYNR+", []),
        ("EUYNR picks then no OYNR picks within 5 s", "10: EUYNR+ 12: OYNR? 13: OYNR-", []),
        ("EUYNR drops and (no OYNR picks since EUYNR picks)", "1: EUYNR+ OYNR? OYNR- EUYNR-", []),
    ],
)
def test_unknown_raises_nothing_and_ends_nothing(when, script, expected):
    assert episodes(when, script) == expected


@pytest.mark.parametrize(
    ("when", "raises"),
    [
        ("HR is up and DR is down", False),
        ("HR is up and DR is down if wired", True),
        ("HR is up or DR is up", True),
        ("HR is up and not (HR is down or DR is up)", False),
        ("DR is up otherwise HR is up", True),
        ("HR is up and DR is not wired", True),
        ("HR picks until DR is up", False),
    ],
)
def test_what_is_not_wired_never_counts_for_an_alarm(when, raises):
    assert bool(episodes(when, "10: S4HR+", "  for each: signal\n  only: S4")) == raises


def test_a_rule_for_each_with_settings_terms_and_text():
    rule = """\
# Our own.
rule sag
    for each: supply
    where: it is ac
    settings: depth = 5%, wait = 1.5 s
    when: it is sagging
        # however little
        for $wait
    class: confirmed after 10 s
    text: {gear} sagged {depth} to {value} V {not a field}

terms for supply
    sagging: voltage is below $nominal - $depth
"""
    script = scene("10: SIG110=104 PNT110=100 MAINS=218 15: MAINS=230")
    findings = analyse(XKR, script, with_rules(rule), START + 60_000)

    assert [(f.text, f.confirmed) for f in findings] == [
        ("MAINS sagged 5% to 218 V {not a field}", False),
        ("SIG110 sagged 5% to 104 V {not a field}", True),
    ]


def test_inputs_of_other_protocols_are_named_in_quotes():
    rulebook = with_rules('rule hot\n class: confirmed\n when: "СП-12 T" is above 90 for 10 s')
    readings = [Reading(START, "СП-12 T", 20.0), Reading(START + 5000, "СП-12 T", 95.5)]

    assert found(readings, rulebook=rulebook) == [("hot", "XKR", 5, None, True)]


def test_an_inverted_input_is_read_as_its_role():
    def invert(station):
        station["tracks"]["3T"]["relays"] = {"TPR": {"input": "OYNR", "inverted": True}}

    assert episodes("3T is occupied", "10: OYNR+ 20: OYNR-", plan=variant(invert)) == [(10, 20)]


def test_a_rules_own_word_hides_a_newer_shared_one_in_that_rule_only():
    source = """rule mine
    for each: track
    only: 2T
    when: it is unexplained or it is under-train or it is arrived-at
    class: momentary

terms for track
    unexplained: AXRR is up
    under-train: AXRR is up
"""
    rulebook = with_rules(source)
    rulebook.check(rulebook.rules["mine"], XKR)
    script = "10: 2TPR- 50: 2TPR+ 60: 2TAXRR+ 61: 2TAXRR- 100: AWTPR- 150: 1TPR- 160: 2TPR-"

    assert [f[2] for f in found(script, rulebook=rulebook)] == [60, 160]


def test_every_word_of_the_first_release_still_compiles():
    settings = "at-red = 5 s, stays-down = 1 s, wait = 9 s, tolerance = 5%, bobs = 2, "
    settings += "shortest = 1 s, longest = 2 s, window = 9 s"
    ways = {
        "leg": "any leg of point",
        "section": "any section of route",
        "relay": "any HR of signal",
    }
    for kind, words in RESERVED_BY_KIND.items():
        subject = ways.get(kind, f"any {kind}")
        for word in words.split():
            source = f"rule mine\n settings: {settings}\n when: {subject} is {word} and FUSE1 is up"
            rulebook = with_rules(source + "\n class: momentary")
            assert Wiring(XKR, rulebook).refused == {}, word
