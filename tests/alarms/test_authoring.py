"""Saving, versioning, trying and retiring users' rules."""

import json

import pytest
from django.core.management import CommandError, call_command

from accounts.models import AuditEntry
from alarms.models import RuleVersion
from runtime import clock
from stations.readings import Reading
from tests.alarms.support import AT_REST, START, log

LOW_MAINS = "rule low-mains\n  when: MAINS is below {}\n  class: confirmed\n"
BUTTON = "rule button-stuck\n  for each: button\n  when: relay is up for {} s\n  class: confirmed\n"


def save(api, source, **more):
    return api.post("/api/v1/rules/", {"station": "XKR", "source": source, **more}, format="json")


def episodes(live, rule):
    alarms = live.station.alarms.filter(rule=rule, withdrawn_at=None).order_by("begins")
    return [
        ((a.begins - START) / 1000, a.ends and (a.ends - START) / 1000, a.rule_version)
        for a in alarms
    ]


def test_each_version_holds_from_when_it_was_saved(live, api_for, engineer):
    api = api_for(engineer)
    live.play("10: MAINS=215 20: MAINS=230 21: SIG110=110")
    assert save(api, LOW_MAINS.format(220)).status_code == 201
    live.play("30: MAINS=215 40: MAINS=230 41: SIG110=110")
    rule = save(api, LOW_MAINS.format(210), note="Too eager", replaces=1).json()
    live.play("50: MAINS=215 60: MAINS=208 70: SIG110=110")
    api.delete("/api/v1/rules/low-mains/?station=XKR")
    live.play("80: MAINS=230 90: MAINS=208")
    live.play("5: SIG110=111")  # a late event has all of it judged again

    assert episodes(live, "low-mains") == [(30, 40, "1"), (60, 70, "2")]
    assert [(v["version"], v["note"]) for v in rule["versions"]] == [(2, "Too eager"), (1, "")]
    first = live.station.alarms.earliest("begins")
    assert api.get(f"/api/v1/alarms/{first.pk}/evidence/").json()["rule"] == LOW_MAINS.format(220)
    audited = AuditEntry.objects.filter(target="low-mains").order_by("pk")
    assert [entry.action for entry in audited] == ["rule.saved", "rule.saved", "rule.retired"]


def test_a_rule_can_be_applied_to_the_past(live, api_for, engineer):
    live.play("10: MAINS=215 20: MAINS=230")
    save(api_for(engineer), LOW_MAINS.format(220), since=clock.to_iso(START))
    live.wait(30)

    assert episodes(live, "low-mains") == [(10, 20, "1")]


def test_a_stations_rule_hides_everybodys_which_hides_the_builtin(live, api_for, administrator):
    api = api_for(administrator)

    def in_force():
        rule = api.get("/api/v1/rules/button-stuck/?station=XKR").json()
        return rule["builtin"], rule["station"]

    save(api, BUTTON.format(5))
    save(api, BUTTON.format(10), station=None)
    assert in_force() == (False, "XKR")
    api.delete("/api/v1/rules/button-stuck/?station=XKR")
    assert in_force() == (False, None)
    live.play("10: S1GNR+ 17: S1GNR- 30: S1GNR+ 42: S1GNR- 43: MAINS=230")
    api.delete("/api/v1/rules/button-stuck/")

    assert episodes(live, "button-stuck") == [(30, 42, "2")]
    assert in_force() == (True, None)


def test_a_rule_reads_the_inputs_of_other_equipment_once_heard(live, api_for, engineer):
    hot = 'rule hot-box\n  when: "HBD1 LEFT" is above 90\n  class: confirmed'
    assert "not an input of XKR" in save(api_for(engineer), hot).json()["source"][0]

    live.deliver([Reading(START + 1000, "HBD1 LEFT", 40.0)])
    save(api_for(engineer), hot)
    live.deliver([Reading(START + 9000, "HBD1 LEFT", 97.0)])

    assert live.ringing() == [("hot-box", "XKR")]


def test_a_refused_rule_is_not_saved(live, api_for, engineer):
    api = api_for(engineer)
    save(api, LOW_MAINS.format(220))
    checked = api.post(
        "/api/v1/rule-checks/", {"source": LOW_MAINS.format("x"), "station": "XKR"}, format="json"
    )

    assert (checked.json()["error"]["line"], checked.json()["error"]["column"]) == (2, 24)
    assert save(api, LOW_MAINS.format("x")).json()["source"][0].startswith("line 2, column 24: ")
    assert save(api, LOW_MAINS.format(200), replaces=0).status_code == 400
    assert save(api, LOW_MAINS.format(200), since="2100-01-01T00:00").status_code == 400
    assert api.delete("/api/v1/rules/fuse-blown/?station=XKR").status_code == 400
    assert RuleVersion.objects.count() == 1


def test_a_trial_compares_with_today_and_stores_nothing(live, api_for, engineer):
    live.play("10: S1GNR+ 22: S1GNR- 30: S3GNR+ 55: S3GNR- 60: S4GNR+ 90: S4GNR-")

    def trial(source, **period):
        body = {"station": "XKR", "source": source, **period}
        answer = api_for(engineer).post("/api/v1/rule-trials/", body, format="json").json()
        return [(alarm["change"], alarm["gear"]) for alarm in answer["alarms"]]

    assert trial(BUTTON.format(10)) == [("added", "S1"), ("same", "S3"), ("same", "S4")]
    assert trial(BUTTON.format(28)) == [("removed", "S3"), ("same", "S4")]
    momentary = BUTTON.format(20).replace("confirmed", "momentary")
    assert trial(momentary, since="2026-03-04T06:01:00") == [("changed", "S4")]
    assert (live.station.alarms.count(), RuleVersion.objects.count()) == (2, 0)


def test_the_command_line(live, tmp_path, capsys):
    live.deliver(log("healthy-button-held-15s")[len(AT_REST) :])
    good, bad = tmp_path / "good.rule", tmp_path / "bad.rule"
    good.write_text("\ufeff" + BUTTON.format(10), "utf-8", newline="\r\n")
    bad.write_text(BUTTON.format("ten"))

    call_command("try_rule", good, station="XKR", format="json")
    assert json.loads(capsys.readouterr().out)["added"] == 1
    call_command("try_rule", good, station="XKR")
    assert "raised 1, against 0 today" in capsys.readouterr().out
    with pytest.raises(CommandError, match=r"bad\.rule, line 3, column 25"):
        call_command("load_rule", good, bad)
    assert RuleVersion.objects.count() == 0
    call_command("load_rule", good)
    call_command("retire_rule", "button-stuck")
    assert [bool(version.source) for version in RuleVersion.objects.all()] == [True, False]


def test_only_engineers_of_the_station_may_write(live, api_for, operator, engineer, outsider):
    body = {"station": "XKR", "source": LOW_MAINS.format(220)}
    save(api_for(engineer), body["source"])
    for person, status in [(None, 401), (outsider, 404), (operator, 403)]:
        api = api_for(person)
        for route in ("rules", "rule-checks", "rule-trials"):
            assert api.post(f"/api/v1/{route}/", body, format="json").status_code == status
        assert api.delete("/api/v1/rules/low-mains/?station=XKR").status_code == status

    assert save(api_for(engineer), BUTTON.format(5), station=None).status_code == 403
    for route in ("rules/?station=XKR", "rules/low-mains/", "rules/low-mains/?station=XKR"):
        assert api_for(outsider).get(f"/api/v1/{route}").status_code == 404
    assert api_for(operator).get("/api/v1/rules/low-mains/?station=XKR").status_code == 200
