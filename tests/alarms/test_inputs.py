"""Suspect inputs, and the inputs that rules lack."""

import pytest
from django.core.management import call_command

from alarms.catalogue import builtin_rulebook
from alarms.coverage import coverage_of, unread_inputs, worth_wiring
from alarms.engine.wiring import Wiring
from alarms.survey import Survey
from tests.alarms.support import XKR, log, scene, variant


def suspects(readings):
    survey = Survey(XKR)
    survey.feed(readings)
    return [(suspect.input, suspect.problem) for suspect in survey.suspects(readings[-1].time)]


def test_a_healthy_day_has_no_suspect():
    assert suspects(log("healthy-day")) == []


@pytest.mark.parametrize("name", ["2TPR", "S1RECR", "S8HR", "101RWKR", "S11UYR2", "BLOCKETOLR"])
def test_an_input_that_never_changes_while_its_gear_works(name):
    readings = [r for r in log("healthy-day") if r.input != name or r.stated]

    assert [found for found in suspects(readings) if found[1] == "stuck"] == [(name, "stuck")]


def test_a_track_relay_wired_on_its_back_contact():
    readings = [
        r._replace(value=not r.value) if r.input == "3TPR" else r for r in log("healthy-day")
    ]

    assert suspects(readings) == [("3TPR", "inverted")]


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("10: 101RWKR+ 11: 101NWKR-", []),
        ("10: 101RWKR+ 13: 101NWKR-", [("101NWKR", "contradicts")]),
        ("10: S1DECR+ 60: MAINS=229", [("S1RECR", "contradicts")]),
        (" ".join(f"{n}: FUSE1+ {n}.5: FUSE1-" for n in range(1, 6)), [("FUSE1", "chatters")]),
        ("10: FUSE1?", [("FUSE1", "chatters")]),
    ],
)
def test_contradiction_and_chatter(script, expected):
    assert suspects(scene(script)) == expected


def test_an_input_that_was_never_reported():
    assert suspects([r for r in scene("") if r.input != "WTFR"]) == [("WTFR", "unheard")]


def test_every_b7_rule_runs_on_all_its_gear_at_a_fully_wired_station():
    rulebook = builtin_rulebook()
    wiring = Wiring(XKR, rulebook)
    reports = [coverage_of(rule, wiring) for rule in rulebook.rules.values() if rule.b7]

    assert [report for report in reports if report["status"] != "runs"] == []


def test_coverage_names_what_is_lacking():
    rulebook = builtin_rulebook()
    plan = variant(without=["S1JSLR", "10.EWNR"], rules={"late-start": {"enabled": False}})
    wiring = Wiring(plan, rulebook)
    report = {name: coverage_of(rule, wiring) for name, rule in rulebook.rules.items()}

    assert report["timer-long"]["gaps"] == [{"gear": "S1", "runs": False, "lacks": ["S1 JSLR"]}]
    assert report["timer-long"]["status"] == "partly"
    assert report["emergency-point-operation"]["status"] == "cannot-run"
    assert report["late-start"]["status"] == "switched-off"
    assert report["fire"]["status"] == "no-gear"
    assert worth_wiring(wiring)[0]["input"] == "S1 JSLR"
    assert unread_inputs(Wiring(plan.with_inputs(["S1 GR2"]), rulebook))[-1] == "S1 GR2"


def test_by_api_page_and_command(live, api_for, client_for, viewer, outsider, capsys):
    live.play("10: 101RWKR+ 60: 101RWKR-")
    api, pages = api_for(viewer), client_for(viewer)
    call_command("check_inputs", "xkr")

    [suspect] = api.get("/api/v1/stations/XKR/suspect-inputs/").json()["suspects"]
    assert suspect["text"] == "Up together with 101RWKR, once"
    assert suspect["text"] in capsys.readouterr().out
    assert suspect["text"] in pages.get("/rules/inputs/").text
    assert len(api.get("/api/v1/stations/XKR/coverage/").json()["rules"]) == len(
        builtin_rulebook().rules
    )
    assert "No such gear" in pages.get("/rules/coverage/").text
    for route in ("coverage", "suspect-inputs"):
        assert api_for(outsider).get(f"/api/v1/stations/XKR/{route}/").status_code == 404
        assert api_for(None).get(f"/api/v1/stations/XKR/{route}/").status_code == 401
