"""Acknowledging, remarks, verdicts, shelving and disconnection, through the API."""

import pytest

from accounts.models import AuditEntry
from alarms.disconnections import disconnect
from alarms.life import acknowledge, review_muting
from alarms.models import POPS_UP, Alarm
from tests.alarms.findings import finding

SHELF = {"minutes": 10, "reason": "Being rewired"}
DISCONNECTION = {"station": "XKR", "gear": "101", "minutes": 10, "reason": "Overhaul"}


@pytest.fixture
def fuse(live):
    live.play("10: FUSE1+")
    return f"/api/v1/alarms/{live.alarm('fuse-blown').pk}/"


def post(api, path, body=None):
    return api.post(path, body, format="json")


def actions():
    return list(AuditEntry.objects.filter(station__isnull=False).values_list("action", flat=True))


def test_acknowledging_is_recorded_once(fuse, steps, api_for, maintainer, operator):
    first = post(api_for(maintainer), fuse + "acknowledge/").json()
    again = post(api_for(operator), "/api/v1/alarms/acknowledge/", {"ids": [first["id"]]}).json()

    assert (first["acknowledged_by"], again) == ("Maintainer", {"ids": []})
    assert steps == [("fuse-blown", "acknowledged", True)]
    assert actions() == ["alarm.acknowledged"]
    assert not Alarm.objects.filter(POPS_UP).exists()


def test_an_alarm_that_cleared_unseen_stays_open_until_acknowledged(live, fuse, api_for, operator):
    api = api_for(operator)
    live.play("20: FUSE1- 21: MAINS=230")

    def count(query):
        return len(api.get(f"/api/v1/alarms/?{query}").json()["results"])

    assert [count(f"state={s}") for s in ("open", "standing", "unacknowledged")] == [1, 0, 1]
    assert (count("q=rack+blown"), count("q=rack+leak")) == (1, 0)
    post(api, fuse + "acknowledge/")
    assert count("state=open") == 0


def test_remarks_verdict_and_cause(fuse, api_for, maintainer):
    api = api_for(maintainer)
    post(api, fuse + "remarks/", {"text": "फ़्यूज़ बदला"})
    post(api, fuse + "verdict/", {"verdict": "true", "cause": "Rat bite"})
    alarm = post(api, fuse + "verdict/", {"verdict": "partly-true"}).json()

    assert (alarm["verdict"], alarm["cause"]) == ("partly-true", "Rat bite")
    [remark] = api.get(fuse + "remarks/").json()["results"]
    assert (remark["author"], remark["text"]) == ("Maintainer", "फ़्यूज़ बदला")
    assert sorted(actions()) == ["alarm.assessed", "alarm.assessed", "alarm.remarked"]


def test_a_shelf_covers_recurrences_and_ends_by_itself(live, fuse, steps, api_for, operator):
    api = api_for(operator)
    post(api, fuse + "shelve/", SHELF)
    live.play("20: FUSE1- 30: FUSE1+")
    post(api, f"/api/v1/alarms/{live.alarm('fuse-blown').pk}/acknowledge/")
    review_muting()
    assert live.ringing() == []

    live.wait(620)
    review_muting()

    assert ("fuse-blown", "unmuted", True) in steps
    assert list(Alarm.objects.filter(POPS_UP)) == [live.alarm("fuse-blown")]
    assert not api.get("/api/v1/alarms/?state=shelved").json()["results"]


def test_unshelving(fuse, api_for, operator):
    assert post(api_for(operator), fuse + "shelve/", SHELF).json()["muted"] == "shelved"
    alarm = api_for(operator).delete(fuse + "shelve/").json()

    assert (alarm["rings"], alarm["shelved_until"]) == (True, None)


def test_disconnected_gear_is_quiet_and_what_is_still_wrong_comes_up(live, api_for, maintainer):
    assert post(api_for(maintainer), "/api/v1/disconnections/", DISCONNECTION).status_code == 201
    live.play("10: 101NWKR- 102NWKR- 20: 101RWKR+ 30: 101RWKR-")
    live.wait(200)
    assert live.ringing() == [("point-failure", "102")]

    live.wait(610)
    review_muting()

    assert live.alarm("point-failure", "101").rings
    assert live.alarm("point-moved-without-command").muted == "disconnected"


def test_a_disconnection_mutes_no_other_gear_that_has_it_as_evidence(live, api_for, maintainer):
    api = api_for(maintainer)
    made = post(api, "/api/v1/disconnections/", DISCONNECTION | {"gear": "1t"}).json()
    live.write(finding("signal-passed-at-danger", "S1", category="safety", inputs=("1TPR", "S1HR")))
    live.write(finding("track-failure", "1T", inputs=("1TPR",)))
    assert live.ringing() == [("signal-passed-at-danger", "S1")]

    api.delete(f"/api/v1/disconnections/{made['id']}/")

    assert live.alarm("track-failure").rings
    assert api.get("/api/v1/disconnections/?active=true").json()["results"] == []


@pytest.mark.parametrize("known_before", [True, False])
def test_a_fault_acknowledged_before_a_disconnection_stays_so(live, maintainer, known_before):
    live.write(finding("point-failure", "101"))
    pk = live.alarm("point-failure").pk
    if known_before:
        acknowledge(maintainer, [pk])
    disconnect(maintainer, "XKR", "101", 10, "Overhaul")
    live.now += 1000
    acknowledge(maintainer, [pk])

    live.now += 600_000
    review_muting()

    assert Alarm.objects.filter(POPS_UP).exists() != known_before


def test_authorised_needs_the_authoritys_number_and_can_be_corrected(fuse, api_for, maintainer):
    def assess(**body):
        return post(api_for(maintainer), fuse + "verdict/", body)

    assert "authority" in assess(verdict="authorised").json()
    assert "authority" in assess(verdict="true", authority="T/369 17").json()
    closed = assess(verdict="authorised", authority="T/369 17").json()
    assert (closed["authority"], closed["acknowledged_by"]) == ("T/369 17", "Maintainer")
    assert assess(authority="T/369 71").json()["verdict"] == "authorised"
    assert api_for(maintainer).get("/api/v1/alarms/?q=T/369+71").json()["results"]
    assert assess(verdict="true").json()["authority"] == ""


def test_a_stale_assessment_replaces_nothing(fuse, api_for, maintainer, operator):
    blank = {"verdict": "", "cause": ""}
    post(api_for(operator), fuse + "verdict/", {"verdict": "true"})

    merged = post(api_for(maintainer), fuse + "verdict/", blank | {"cause": "Rat", "was": blank})
    refused = post(api_for(maintainer), fuse + "verdict/", {"verdict": "false", "was": blank})

    assert (merged.json()["verdict"], merged.json()["cause"]) == ("true", "Rat")
    assert refused.status_code == 400
    assert "“True”" in refused.json()["verdict"][0]


def test_a_second_click_does_nothing(live, fuse, api_for, operator):
    deeds = [
        (fuse + "remarks/", {"text": "Gang called"}),
        (fuse + "verdict/", {"verdict": "true"}),
        (fuse + "shelve/", SHELF),
        ("/api/v1/disconnections/", DISCONNECTION),
    ]
    for path, body in deeds:
        first, second = (post(api_for(operator), path, body).json() for _ in range(2))
        assert first == second
    assert len(actions()) == len(deeds)

    live.now += 61_000
    post(api_for(operator), *deeds[0])
    assert len(actions()) == len(deeds) + 1


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("remarks/", {"text": " "}),
        ("remarks/", {"text": "x" * 2001}),
        ("verdict/", {"verdict": "maybe"}),
        ("shelve/", SHELF | {"minutes": 1441}),
        ("shelve/", {"minutes": 5}),
        ("../../disconnections/", DISCONNECTION | {"gear": "999"}),
    ],
)
def test_bad_input_changes_nothing(fuse, api_for, operator, path, body):
    url = "/api/v1/disconnections/" if "disconnections" in path else fuse + path

    assert post(api_for(operator), url, body).status_code == 400
    assert actions() == []


def test_only_the_right_people_may_act(live, fuse, api_for, viewer, maintainer, outsider):
    made = post(api_for(maintainer), "/api/v1/disconnections/", DISCONNECTION).json()
    writes = [
        ("post", fuse + "acknowledge/", None),
        ("post", "/api/v1/alarms/acknowledge/", {"ids": [live.alarm("fuse-blown").pk]}),
        ("post", fuse + "remarks/", {"text": "x"}),
        ("post", fuse + "verdict/", {"verdict": "false"}),
        ("post", fuse + "shelve/", SHELF),
        ("delete", fuse + "shelve/", None),
        ("post", "/api/v1/disconnections/", DISCONNECTION),
        ("delete", f"/api/v1/disconnections/{made['id']}/", None),
    ]
    for person, status in [(None, 401), (outsider, 404), (viewer, 403)]:
        api = api_for(person)
        for method, path, body in writes:
            assert getattr(api, method)(path, body, format="json").status_code == status, path
    assert post(api_for(maintainer), fuse + "shelve/", SHELF).status_code == 403
    assert api_for(outsider).get(fuse + "remarks/").status_code == 404
    assert api_for(outsider).get("/api/v1/disconnections/").json()["results"] == []
    assert actions() == ["gear.disconnected"]
