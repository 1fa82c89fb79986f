"""The engine's own incidents, as `analyse` shows them."""

import json
from datetime import datetime

from django.core.management import call_command

from alarms.analysis import analyse, by_incident
from alarms.catalogue import builtin_rulebook
from stations.readings import Reading
from tests.alarms.spoiling import HOUR, day, dead, in_order, then, trains
from tests.alarms.support import AT_REST, S1_OFF, START, XKR, scene
from tests.support import CASES


def grouped(readings, rulebook=None):
    """Each incident's sorts of alarm, its leader's first."""
    readings = scene(readings) if isinstance(readings, str) else readings
    findings = analyse(XKR, readings, rulebook, readings[-1].time + 300_000)
    return [list(dict.fromkeys((f.rule, f.gear) for f in own)) for own in by_incident(findings)]


def with_rule(source):
    return builtin_rulebook().with_rules([builtin_rulebook().read(source)])


def test_a_fused_yellow_is_one_incident_however_often_it_is_wanted():
    readings = dead(day(12), "S11HECR")
    [incident] = by_incident(f for f in analyse(XKR, readings) if f.gear == "S11")

    assert incident[0].rule == "lamp-fused"
    assert sum(finding.rule == "lamp-fused" for finding in incident) > 3


def test_a_lamp_that_has_been_seen_to_light_fails_anew():
    readings = dead(dead(day(16), "S11HECR", since=0, until=4), "S11HECR", since=10)
    fused = [f for f in analyse(XKR, readings) if f.rule == "lamp-fused" and not f.root]

    assert [finding.begins > START + 10 * HOUR for finding in fused] == [False, True]


def test_another_lamp_of_the_same_signal_is_another_fault():
    readings = dead(dead(day(12), "S11HECR", since=0), "S11DECR", since=6)

    assert [own[0] for own in grouped(readings)].count(("lamp-fused", "S11")) == 2


def test_a_fault_that_its_gear_survives_is_over_after_a_use_with_no_alarm():
    fault, good = "signal-flew-back", "healthy-crossing"

    def count(*cases):
        readings = then(AT_REST, *cases)
        return sum((fault, "S1") in own for own in grouped(readings))

    assert (count(fault, fault, fault), count(fault, good, fault)) == (1, 2)


def test_tracks_that_fail_at_once_are_one_incident():
    [incident] = grouped("10: 2TPR- 2TAXPR- 10.3: 101TPR- 10.6: 3TPR-")

    assert sorted(incident) == [("track-failure", track) for track in ("101T", "2T", "3T")]


def test_tracks_that_fail_apart_are_not():
    assert len(grouped("10: 2TPR- 2TAXPR- 40: 3TPR-")) == 2


def test_a_cause_gathers_the_effect_that_was_raised_before_it():
    [incident] = grouped(f"{S1_OFF} 30: 2TPR- 2TAXPR- 30.2: S1HR- S1HECR- S1RECR+")

    assert incident == [("track-failure", "2T"), ("signal-flew-back", "S1")]


def test_a_chattering_contact_is_one_incident():
    chatter = [Reading(START + 1000 + 100 * n, "FUSE1", n % 2 == 0) for n in range(600)]

    assert grouped(in_order([*AT_REST, *chatter])) == [[("fuse-blown", "FUSE RACK 1")]]


def test_a_users_rule_joins_what_it_is_a_consequence_of_on_the_same_gear():
    rules = with_rule(
        "rule no-red\n for each: signal\n when: it is on and RECR is down for 30 s\n"
        " class: confirmed\n consequence of: lamp-fused\n evidence: RECR"
    )

    assert [(own[0], own[-1]) for own in grouped("10: S1RECR- 100: S3RECR-", rules)] == [
        (("lamp-fused", "S1"), ("signal-blank", "S1")),
        (("lamp-fused", "S3"), ("signal-blank", "S3")),
    ]
    assert ("no-red", "S3") in grouped("10: S1RECR- 100: S3RECR-", rules)[1]


def test_a_users_rule_stands_alone_when_its_cause_does_not():
    rules = with_rule(
        "rule mine\n when: WTFR is up\n class: confirmed\n consequence of: fuse-blown"
    )

    assert len(grouped("10: FUSE1+ 60: WTFR+ 70: WTFR-", rules)) == 1
    assert len(grouped("10: FUSE1+ 20: FUSE1- 60: WTFR+ 70: WTFR-", rules)) == 2


def test_analyse_names_each_incident_and_prints_by_incident(tmp_path, capsys):
    log = tmp_path / "log.csv"
    rows = ["Date,Time,Field Function,Status/Value"]
    for time, name, value, _ in dead(then(trains(4), "fuse-blown"), "S11UYR1", since=0):
        status = {True: "UP", False: "DN"}[value] if isinstance(value, bool) else value
        stamp = f"{datetime.fromtimestamp(time / 1000, XKR.zone):%d/%m/%Y,%H:%M:%S.%f}"[:-3]
        rows.append(f"{stamp},{name},{status}")
    log.write_text("\n".join(rows), "utf-8")

    call_command("analyse", str(CASES / "station.yaml"), str(log), "--format", "json")
    alarms = json.loads(capsys.readouterr().out)
    call_command("analyse", str(CASES / "station.yaml"), str(log))
    head, doubt, evidence, _, members, fuse = capsys.readouterr().out.splitlines()

    assert [alarm["incident"].split()[0] for alarm in alarms] == [
        *["input-doubted"] * 5,
        "fuse-blown",
    ]
    assert head.endswith("alarms: 6, incidents: 2")
    assert "input-doubted: S11UYR1 stays down" in doubt
    assert evidence.strip() == "S11UYR1 did not change when S11ASR worked (times: 3)"
    assert "route-released-out-of-sequence" in members and "(and 3 more, to " in members
    assert "fuse-blown" in fuse
