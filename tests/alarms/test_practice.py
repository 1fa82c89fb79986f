"""The 127 model-labelled logs of ordinary practice, at three stations."""

import json
from datetime import datetime
from functools import cache

import pytest

from alarms.analysis import finding_json
from imports.analysis import Options, analyse
from stations.station_file import read_plan
from tests.support import PRACTICE

CASES = {
    (folder.name, name): case
    for folder in sorted(PRACTICE.iterdir())
    for name, case in json.loads((folder / "expected.json").read_text()).items()
}
ALSO_TRUE = {
    "h-loss-of-shunt-standing": {"loss-of-shunt"},
    "h-tower-wagon-poor-shunt": {"loss-of-shunt"},
    "f-point-moves-under-signal": {"signal-off-without-indicator"},
}
"""The cases leave these open, and they are what happened."""


@cache
def plan_of(station):
    return read_plan(PRACTICE / station / "station.yaml")


def raised(station, name):
    log, plan = PRACTICE / station / "logs" / f"{name}.csv", plan_of(station)
    [analysis] = analyse(log, plan, Options())
    return analysis.findings


@pytest.mark.parametrize(("station", "name"), CASES)
def test_case(station, name):
    case, zone = CASES[station, name], plan_of(station).zone
    alarms = [finding_json(finding, zone) for finding in raised(station, name)]

    def matching(alarm, gear):
        return [a for a in alarms if a["alarm"] == alarm and gear in ("*", a["gear"])]

    for want in case["must"]:
        first, *repeats = matching(want["alarm"], want["gear"])
        assert want.get("repeats") or not repeats
        assert first["class"] == want.get("class", first["class"])
        begins = datetime.fromisoformat(first["begins"])
        assert abs(begins - datetime.fromisoformat(want.get("begins", first["begins"]))).seconds < 2
    allowed = [*((want["alarm"], want["gear"]) for want in case["must"]), *case["may"]]
    expected = [alarm for pair in allowed for alarm in matching(*pair)]
    assert {a["alarm"] for a in alarms if a not in expected} == ALSO_TRUE.get(name, set())


def test_there_are_127():
    assert len(CASES) == 127
