"""The `rules:` section of a station file."""

import pytest

from stations.station_file import StationFile, StationFileError
from tests.alarms.support import STATION_TEXT, found, log, names, variant

BOTH_POINTS = "10: 101NWKR- 102NWKR- 40: 101NWKR+ 102NWKR+"


def test_gear_wins_over_station_and_a_rule_over_all():
    rules = {
        "all": {"operating-time": "40 s"},
        "point-failure": {"operating_time": "35 s", "gear": {101: {"operating-time": "25 s"}}},
    }

    assert names(BOTH_POINTS, variant(rules=rules)) == [("point-failure", "101")]


def test_all_reaches_each_rule_that_has_the_setting():
    plan = variant(rules={"all": {"gear": {"S11": {"timer": "140 s"}}}})

    assert ("timer-long", "S11") in names(log("timer-long"))
    assert ("timer-long", "S11") not in names(log("timer-long"), plan)


def test_classes_and_switching_off():
    rules = {
        "all": {"confirm-after": "25 s"},
        "point-failure": {"gear": {102: {"class": "momentary"}}},
        "fuse-blown": {"enabled": False},
    }

    assert found(f"5: FUSE1+ EUYNR+ 6: EUYNR- {BOTH_POINTS}", variant(rules=rules)) == [
        ("emergency-subroute-release", "SUBROUTE RELEASE", 5, 6, False),
        ("point-failure", "101", 10, 40, True),
        ("point-failure", "102", 10, 40, False),
    ]


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ("point-falure: {}", "did you mean point-failure"),
        ("point-failure: off", "expected settings"),
        ("point-failure: {wait: 5 s}", "there are attempt, class, confirm-after, enabled,"),
        ("point-failure: {operating-time: 25}", "expected a duration such as 20 s"),
        ("point-failure: {class: loud}", "the class is"),
        ("point-failure: {enabled: 3}", "true or false"),
        ("point-failure: {gear: {S1: {}}}", "no such gear"),
        ("point-failure: {gear: [101]}", "names of gear"),
        ("point-sluggish: {slow: 30 s}", "shorter time goes first"),
        ("all: {gear: {101: {operating-time: 5 s}}}", "does not suit point-sluggish"),
        ("track-bobbing: {bobs: 1}", "whole number from 2"),
    ],
)
def test_a_bad_entry_refuses_the_file_at_its_line(entry, reason):
    with pytest.raises(StationFileError) as refused:
        StationFile.parse(f"{STATION_TEXT}rules:\n  {entry}\n")

    [problem] = refused.value.problems
    assert problem.line == STATION_TEXT.count("\n") + 2
    assert reason in problem.message
