"""The alarm page with its evidence, and the other pages."""

from xml.etree import ElementTree

import pytest

from alarms.authoring import retire_rule, save_rule
from alarms.ledger import raise_alarm
from alarms.life import assess
from stations.readings import Reading
from tests.alarms.support import START

MARKUP = "<b>&x"


@pytest.fixture
def failed_point(live):
    live.play("40: 101RWR+ 40.2: 101NWKR- 52: 101RWR- 55: 102NWKR? 90: 101RWKR+ 200: MAINS=230")
    return live.alarm("point-failure")


def test_the_evidence_is_the_changes_of_its_own_inputs(failed_point, api_for, viewer):
    url = f"/api/v1/alarms/{failed_point.pk}/evidence"
    evidence = api_for(viewer).get(url + "/").json()
    changes = {
        trace["input"]: [(change["time"][14:23], change["value"]) for change in trace["changes"]]
        for trace in evidence["traces"]
    }
    svg = ElementTree.fromstring(
        api_for(viewer).get(url + ".svg", HTTP_ACCEPT="image/svg+xml").text
    )

    assert changes["101RWR"] == [("00:10.000", False), ("00:40.000", True), ("00:52.000", False)]
    assert changes["101RWKR"][-1] == ("01:30.000", True)
    assert "102NWKR" not in changes
    assert evidence["rule"].startswith("rule point-failure")
    assert set(changes) < set(svg.itertext())


def test_the_page_explains_and_its_forms_work(failed_point, client_for, operator):
    client, url = client_for(operator), f"/alarms/{failed_point.pk}/"
    for form in [
        {"action": "acknowledge"},
        {"action": "remark", "text": f"Ballast in the slide chair {MARKUP}"},
        {"action": "assess", "verdict": "true", "cause": "Obstruction"},
        {"action": "shelve", "minutes": "30", "reason": "Gang on its way"},
    ]:
        assert client.post(url, form).status_code == 302
    page = client.get(url).text

    for words in (
        "Point 101 has failed",
        "<svg",
        "for each: point",
        "Shelved until",
        "Obstruction",
    ):
        assert words in page
    assert "slide chair" in page
    assert MARKUP not in page
    assert client.post(url, {"action": "shelve", "minutes": "²", "reason": "x"}).status_code == 400
    assert client.post(url, {"action": "explode"}).status_code == 400


def test_names_and_texts_stay_text(live, client_for, engineer):
    live.deliver([Reading(START + 1, MARKUP, 1.0)])
    source = f'rule x\n title: {MARKUP} 5%\n when: "{MARKUP}" is above 2\n class: confirmed'
    save_rule(source, live.station, by=engineer, note=MARKUP)
    live.deliver([Reading(START + 5000, MARKUP, 3.0)])
    for url in (
        f"/alarms/{live.alarm('x').pk}/",
        "/rules/",
        "/rules/editor/?name=x",
        "/rules/coverage/",
    ):
        page = client_for(engineer).get(url).text
        assert MARKUP not in page
        assert "&lt;b&gt;&amp;x" in page


def test_an_alarm_of_the_cmu_itself_has_a_page(db, client_for, administrator, viewer):
    alarm = raise_alarm(None, "disk-full", "data", begins=START, text="No room", category="system")
    url = f"/alarms/{alarm.pk}/"

    assert (
        client_for(administrator).post(url, {"action": "acknowledge"}, follow=True).status_code
        == 200
    )
    assert client_for(viewer).get(url).status_code == 404


def test_disconnecting_and_reconnecting(live, client_for, maintainer):
    client = client_for(maintainer)
    form = {"gear": "point:101", "minutes": "30", "reason": "Overhaul"}
    assert "Overhaul" in client.post("/disconnections/?station=XKR", form, follow=True).text

    client.post("/disconnections/", {"reconnect": live.station.disconnections.get().pk})

    assert live.station.disconnections.get().ends == live.now


def test_pages_are_for_the_stations_own_people(
    failed_point, client, client_for, api_for, viewer, outsider
):
    alarm = f"/alarms/{failed_point.pk}/"
    tabs = ["", "editor/", "language/", "coverage/", "inputs/"]
    for url in [alarm, "/disconnections/?station=XKR", *(f"/rules/{t}?station=XKR" for t in tabs)]:
        statuses = [
            c.get(url).status_code for c in (client, client_for(outsider), client_for(viewer))
        ]
        assert statuses == [302, 404, 200], url
    assert client_for(viewer).post(alarm, {"action": "acknowledge"}).status_code == 403
    for url in ("evidence/", "evidence.svg"):
        assert api_for(outsider).get(f"/api/v1{alarm}{url}").status_code == 404
        assert api_for(None).get(f"/api/v1{alarm}{url}").status_code == 401


def test_a_stale_verdict_form_keeps_what_was_typed_and_replaces_nothing(
    failed_point, client_for, operator, maintainer
):
    assess(operator, failed_point.pk, "true", "Ballast")
    form = {"action": "assess", "was_verdict": "", "was_cause": "", "verdict": "", "cause": "A rat"}
    page = client_for(maintainer).post(f"/alarms/{failed_point.pk}/", form).text

    failed_point.refresh_from_db()
    assert (failed_point.verdict, failed_point.cause) == ("true", "Ballast")
    assert 'name="cause" maxlength="200" value="A rat"' in page
    assert 'name="was_cause" value="Ballast"' in page


def test_no_rule_is_replaced_or_copied_unawares(live, client_for, api_for, administrator):
    source = "rule hot\n for each: point\n when: it is called for over 9 s\n class: momentary"
    client = client_for(administrator)

    def displaces(text):
        body = {"source": text, "station": "XKR"}
        return api_for(administrator).post("/api/v1/rule-checks/", body).json()["displaces"]

    assert (displaces(source), displaces(source.replace("hot", "fire"))) == (None, "built-in")
    save_rule(source, None, by=None)
    assert displaces(source) == "every-station"
    assert client.get("/rules/editor/?station=XKR&name=hot").url.endswith("?name=hot&from=XKR")

    save_rule(source, live.station, by=None)
    retire_rule("hot", None, by=None)
    assert displaces(source) is None
    assert "their own copy" in client.get("/rules/editor/?name=hot").text
    listing = client.get("/rules/").text
    assert "Rules of one station (1)" in listing
    assert "Retired rules (1)" in listing
