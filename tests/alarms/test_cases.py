"""The 80 model-labelled logs: each `must` alarm once, in its class, on time; no false one."""

import json
from datetime import datetime

import pytest

from alarms.analysis import analyse, finding_json
from alarms.catalogue import b7_rules, builtin_rulebook
from tests.alarms.support import XKR, log
from tests.support import CASES

EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("case", EXPECTED)
def test_case(case):
    raised = [finding_json(finding, XKR.zone) for finding in analyse(XKR, log(case))]
    must, may = EXPECTED[case]["must"], EXPECTED[case]["may"]
    judged = {(a["alarm"], a["gear"]): a for a in raised if [a["alarm"], a["gear"]] not in may}

    assert sorted(judged) == sorted((want["alarm"], want["gear"]) for want in must)
    assert len({(a["alarm"], a["gear"]) for a in raised}) == len(raised)
    for want in must:
        alarm = judged[want["alarm"], want["gear"]]
        error = datetime.fromisoformat(alarm["begins"]) - datetime.fromisoformat(want["begins"])
        assert alarm["class"] == want["class"]
        assert abs(error.total_seconds()) <= 0.6


def test_the_cases_cover_all_60_alarms():
    covered = {want["alarm"] for case in EXPECTED.values() for want in case["must"]}
    assert covered == {rule.name for rule in b7_rules()}
    assert len(covered) == 60


def test_the_builtin_rules_pass_the_checks_that_users_rules_do():
    rulebook = builtin_rulebook()
    for rule in rulebook.rules.values():
        rulebook.check(rule, None)
