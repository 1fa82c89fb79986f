"""Marks, gear and thresholds, changed in forms and through the API."""

import pytest
from django.urls import reverse

from accounts.models import AuditEntry
from alarms.models import Alarm
from imports.drafting.differences import differences
from imports.drafting.document import GEAR_SECTIONS, read_document
from imports.drafting.rewriting import rewritten
from imports.pages.gear_form import GearForm
from links.ingest import ingest_waiting
from runtime import clock
from simulator import Simulation
from stations.history import history_of
from stations.loading import load_station
from stations.models import Station
from stations.plan import Mark, Relay
from stations.station_file import StationFile, parse_plan
from tests.imports import sheets
from tests.support import CASES

MARKS, EARLY = "/api/v1/stations/XKR/marks/", "2026-03-01T00:00:00+05:30"
STATION = (CASES / "station.yaml").read_text("utf-8")


def station():
    return Station.objects.get(code="XKR")


def standing():
    ingest_waiting()
    return sorted(Alarm.objects.filter(withdrawn_at=None).values_list("rule", "gear"))


def shown(form):
    """What a browser would send of a form that nobody has touched."""
    values = {field.name: field.value() for field in form}
    return {name: value for name, value in values.items() if value not in (None, False)}


@pytest.fixture
def mark(api_for, administrator, kaveri_road):
    def post(name, kind, expect=200, url=MARKS, **more):
        answer = api_for(administrator).post(url, {"input": name, "mark": kind, **more}, "json")
        assert answer.status_code == expect, answer.content
        return answer.json()

    return post


@pytest.fixture
def submit(client_for, administrator):
    """Opens a form, types into it, previews, and puts into effect. Gives the preview's context."""
    client = client_for(administrator)

    def fill(url, typed, holds="always"):
        opened = client.get(url).context
        data = shown(opened["form"]) | {"base": opened["base"]} | typed
        preview = client.post(url, data).context
        if "amendment" in preview:
            data |= {"apply": preview["amendment"].digest, "holds": holds}
            assert [client.post(url, data).status_code for _ in "12"] in ([302, 302], [302, 200])
        return preview

    return fill


def spoilt(plan, how):
    """A healthy crossing, with readings changed by `how(name, value)`."""
    readings = sheets.case_readings(plan, "healthy-crossing")
    return [
        one._replace(**dict(zip(("input", "value"), how(*one[1:3]), strict=True)))
        for one in readings
    ]


SWAP = {"101NWKR": "101RWKR", "101RWKR": "101NWKR"}
LIES = {
    "inverted": ("2TPR", {}, lambda name, up: (name, not up if name == "2TPR" else up)),
    "swapped": ("101NWKR", {"other": "101RWKR"}, lambda name, up: (SWAP.get(name, name), up)),
    "out-of-use": ("2TPR", {}, lambda name, up: (name, False if name == "2TPR" else up)),
}


@pytest.mark.parametrize("source", ["log", "logger"])
@pytest.mark.parametrize("kind", LIES)
def test_a_mark_puts_a_lying_input_right_and_can_be_undone(plan, import_log, mark, kind, source):
    name, more, lie = LIES[kind]
    import_log(sheets.recorded(plan, spoilt(plan, lie), source), captured="2026-03-05")
    false_alarms = standing()
    assert false_alarms
    mark(name, kind, since=EARLY, **more)
    assert standing() == []
    mark(more.get("other", name), "none", since=EARLY)
    assert standing() == false_alarms


def test_a_mark_is_previewed_listed_and_audited(mark, api_for, administrator):
    preview = mark("1 tpr", "inverted", url=f"{MARKS}preview/")
    assert [(one["subject"], one["after"]) for one in preview["differences"]] == [
        ("track 1T", "1TPR (inverted)"),
        ("mark on 1TPR", "inverted: yes"),
    ]
    assert station().version == 1
    assert [mark("1TPR", "inverted")["version"] for _ in "12"] == [2, 2]
    assert station().versions.last().text.startswith(STATION.rstrip())
    assert AuditEntry.objects.filter(action="input.marked").count() == 1
    (listed,) = api_for(administrator).get(MARKS).json()["marks"]
    assert (listed["input"], listed["mark"]) == ("1TPR", "inverted")


def test_a_mark_does_not_date_later_changes_back(import_log, mark):
    import_log("healthy-crossing")
    mark("1TPR", "inverted", since="2026-03-10")
    mark("2TPR", "out-of-use", since="2026-03-05")
    plan_on = history_of(station()).plan_at
    days = [clock.from_iso(f"2026-03-{day}T12:00:00Z") for day in ("04", "06", "11")]
    assert [sorted(plan_on(day).marks) for day in days] == [[], ["2TPR"], ["1TPR", "2TPR"]]


@pytest.mark.parametrize(
    ("name", "kind", "more", "cause"),
    [
        ("9TPR", "inverted", {}, "no relay input 9TPR"),
        ("MAINS", "out-of-use", {}, "no relay input MAINS"),
        ("1TPR", "swapped", {}, "which input"),
        ("1TPR", "swapped", {"other": "1TPR"}, "one other input"),
        ("1TPR", "inverted", {"base": 7}, "meanwhile"),
        ("1TPR", "inverted", {"since": "2099-01-01"}, "future"),
    ],
)
def test_a_bad_mark_changes_nothing(mark, name, kind, more, cause):
    assert cause in str(mark(name, kind, expect=400, **more))
    assert station().version == 1


@pytest.mark.parametrize("page", ["marks", "gear", "gear/track", "thresholds", "channel"])
def test_only_the_stations_engineers_correct_it(kaveri_road, client_for, operator, outsider, page):
    answers = [client_for(who).get(f"/stations/XKR/{page}/") for who in (operator, outsider)]
    assert [answer.status_code for answer in answers] == [403, 404]


def test_only_the_stations_engineers_mark(kaveri_road, api_for, operator, outsider):
    body = {"input": "1TPR", "mark": "inverted"}
    codes = [api_for(who).post(MARKS, body).status_code for who in (None, operator, outsider)]
    assert codes == [401, 403, 404]


def test_a_doubt_opens_the_form_with_the_mark_that_it_points_to(
    plan, kaveri_road, import_log, client_for, administrator, submit
):
    start = clock.from_iso("2026-03-04T06:00:00+05:30")
    day = Simulation(plan, start, trains_per_hour=6).readings(start + 2 * clock.HOUR)
    lying = [one._replace(value=not one.value) if one.input == "2TPR" else one for one in day]
    import_log(sheets.recorded(plan, lying, "log"))
    doubt = Alarm.objects.get(rule="input-doubted", withdrawn_at=None)
    url = f"/stations/XKR/marks/?input=2TPR&amp;alarm={doubt.pk}"
    assert url.encode() in client_for(administrator).get(f"/alarms/{doubt.pk}/").content
    submit(url.replace("&amp;", "&"), {})
    assert (station().plan.marks, standing()) == ({"2TPR": Mark(inverted=True)}, [])


def test_what_was_not_previewed_is_not_put_into_effect(kaveri_road, client_for, administrator):
    client, url = client_for(administrator), "/stations/XKR/marks/"
    data = {"input": "1TPR", "mark": "inverted", "base": 1}
    digest = client.post(url, data).context["amendment"].digest
    assert client.post(url, data | {"input": "2TPR", "apply": digest}).status_code == 200
    assert station().version == 1


def test_a_form_that_nobody_touched_changes_no_gear(plan):
    document = read_document(STATION)
    for gear in plan.gear():
        form = GearForm(
            shown(GearForm(None, plan, gear.NOUN, gear.name)), plan, gear.NOUN, gear.name
        )
        assert form.is_valid(), form.errors
        form.change()(document)
    assert differences(plan, parse_plan(rewritten(STATION, document))) == []


@pytest.mark.parametrize("noun", GEAR_SECTIONS)
def test_each_kind_of_gear_has_a_form(kaveri_road, client_for, administrator, noun):
    page = client_for(administrator).get(reverse("imports:one-gear", args=["XKR", noun]))
    assert "name" in page.context["form"].fields


def test_gear_is_corrected_added_and_removed(kaveri_road, submit):
    submit("/stations/XKR/gear/track/", {"name": "SDG", "next": "L1T", "berth": "on"})
    assert "SDG" in station().plan.tracks["L1T"].next
    submit("/stations/XKR/gear/track/?name=1T", {"next": "2T", "TPR.back": "on"})
    plan = station().plan
    assert plan.relays(plan.tracks["1T"])["TPR"] == Relay("1TPR", inverted=True)
    assert plan.tracks["1T"].next == ("2T",)
    submit("/stations/XKR/gear/supply/?name=MAINS", {"min": "200"})
    submit("/stations/XKR/gear/track/?name=SDG", {"remove": "on"})
    plan = station().plan
    assert (plan.supplies["MAINS"].min, "SDG" in plan.tracks, station().version) == (200, False, 5)


def test_a_wrong_correction_is_refused_and_keeps_what_was_typed(kaveri_road, submit):
    refused = submit("/stations/XKR/gear/signal/?name=S1", {"rear": "NOWHERE"})
    assert "there is no track 'NOWHERE'" in refused["errors"][0]
    assert refused["form"]["rear"].value() == "NOWHERE"


def test_correcting_recognised_gear_keeps_the_rest(db, submit):
    load_station(StationFile.parse("{format: 1, code: XKR, name: X, inputs: [1TPR, 2TPR, S1HR]}"))
    submit("/stations/XKR/gear/track/?name=1T", {"next": "2T"})
    plan = station().plan
    assert (plan.tracks["2T"].next, list(plan.signals)) == (("1T",), ["S1"])


def test_a_threshold_of_one_point(kaveri_road, import_log, submit):
    import_log("point-sluggish")
    url = "/stations/XKR/thresholds/?noun=point&name=101"
    assert "a duration" in str(submit(url, {"point-sluggish.slow": "fast"})["errors"])
    submit(url, {"point-sluggish.slow": "19 s"})
    assert standing() == []
    submit(url, {"point-sluggish.slow": ""})
    assert (standing(), station().plan.rules) == ([("point-sluggish", "101")], {})


def test_an_input_is_moved_to_another_channel(kaveri_road, submit):
    submit("/stations/XKR/channel/", {"logger": 0, "channel": 900, "name": "1TPR"})
    wired = station().plan.loggers[0].digital
    assert (wired[900], 2 in wired) == ("1TPR", False)


def test_a_rewritten_file_keeps_its_comments():
    text = "format: 1  # one\ncode: A\nname: A\ntracks:\n"
    text += "    1T:\n      berth: true\n    # two\n    2T: {}\n"
    document = read_document(text)
    document["tracks"] |= {"1T": {"length_m": 5}, "3T": {}}
    assert rewritten(text, document) == (
        "format: 1  # one\ncode: A\nname: A\ntracks:\n"
        "    1T: {length_m: 5}\n    # two\n    2T: {}\n    3T: {}\n"
    )
