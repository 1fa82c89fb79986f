"""Every page and route, for its own people, a stranger and the user of another station."""

from base64 import b64encode

import pytest
from django.urls import URLPattern

from equipment import api, urls
from equipment.hump.works import plan_work
from protocols.hump import real_time, reference
from protocols.hump.directory import Directory
from protocols.hump.monitor import Monitor
from protocols.hump.settings import Settings
from protocols.logbook import Change, Logbook
from runtime import clock
from tests.equipment import test_dam_monitor, test_dpcs_monitor, test_hbd_switchboard

EVIL = "<b>x</b>"
SHARED_PAGES = ["", "inputs/", "input/?name=x&until=never", "history/", "sheets/"]
SHARED_ROUTES = ["", "inputs/", "history/?input=x", "journal/"]
PAGES = {"hump": ["maintenance/", "catalogues/"]}
ROUTES = {
    "hump": ["objects/", "works/", "catalogues/states/", "sheets/plan/"],
    "hbd": ["commands/"],
    "dam": ["sheets/bits/"],
}


def hump_news():
    settings, logbook = Settings(), Logbook()
    objects = [reference.Object(1, 12, "Зам 1"), reference.Object(2, 999, EVIL)]
    known = reference.Reference(
        3, {5: objects}, numeric={5: [reference.Parameter(2, 8, 95, "P", EVIL, 8, 6.5)]}
    )
    report = real_time.Report(
        3, 0, {5: [real_time.State(1, 10)]}, {5: [real_time.Situation(2, 4004)]},
        {5: [real_time.Measurement(8, 0, 6.25)]},
    )  # fmt: skip
    Monitor(Directory(known), settings, logbook).hear(clock.now(), report, full=True)
    data = b64encode(known.encode(settings)).decode()
    return logbook.drain(), {
        "reference": {"byte_order": "little", "encoding": "cp1251", "data": data}
    }


@pytest.fixture
def heard(wire):
    """A link of a protocol, after a few seconds of its simulator with a fault."""

    def make(protocol):
        if protocol == "hump":
            entries, enclosures = hump_news()
            return wire("hump").tell(*entries, **enclosures)
        if protocol == "dpcs":
            bench = test_dpcs_monitor.Radio()
            bench.train.inject("fire")
            return wire("dpcs").tell(*bench.run(6).entries)
        if protocol == "hbd":
            bench = test_hbd_switchboard.Desk().command("L", "W")
            bench.unit.inject("chains-dying")
            return wire("hbd", network="h1").tell(*bench.run(2).entries)
        bench = test_dam_monitor.Tap().run(1)
        bench.system.inject("card-dead")
        return wire("dam", network="rc").tell(*bench.run(6).entries)

    return make


def test_the_lists_above_are_complete():
    def count(module):
        return sum(isinstance(each, URLPattern) for each in module.urlpatterns[1].url_patterns)

    assert count(urls) == len(SHARED_PAGES) + len(PAGES["hump"])
    # The two sheets are one route, and a job's own is tested below.
    assert count(api) == len(SHARED_ROUTES) + sum(map(len, ROUTES.values()))


@pytest.mark.parametrize(
    ("protocol", "shown"),
    [
        ("dpcs", ["Fire alerter on", "40124", "4.85"]),
        (
            "hump",
            [
                "No axle count",
                "Занят, заторможен, автомат",
                "6.25 atm",
                "≥ 6.5",
                "Low",
                "Unknown type 999",
            ],
        ),
        ("dam", ["SCAN FAIL", "Field multiplexing bus: card 2"]),
        ("hbd", ["4 of 11 LED chains", '<li class="failed">4</li>']),
    ],
)
def test_who_sees_what(heard, client, client_for, api_for, viewer, outsider, protocol, shown):
    pk = heard(protocol).pk
    pages = [f"/equipment/{pk}/{page}" for page in SHARED_PAGES + PAGES.get(protocol, [])]
    routes = [
        f"/api/v1/equipment/{pk}/{route}" for route in SHARED_ROUTES + ROUTES.get(protocol, [])
    ]
    own, other = client_for(viewer), client_for(outsider)
    for url in pages + routes:
        answer = own.get(url)
        assert answer.status_code == 200, url
        assert url in routes or EVIL not in answer.text
        assert other.get(url).status_code == 404, url
        assert client.get(url).status_code == (401 if url in routes else 302), url
    live = own.get(pages[0]).text
    assert [text for text in shown if text not in live] == [] and "data-api" not in live
    assert pages[0] in own.get("/equipment/").text and pages[0] not in other.get("/equipment/").text
    assert [len(each.get("/api/v1/equipment/").json()["results"]) for each in (own, other)] == [
        1,
        0,
    ]
    assert (
        client.get("/equipment/").status_code,
        client.get("/api/v1/equipment/").status_code,
    ) == (302, 401)


def test_who_may_change_what(wire, api_for, maintainer, operator, engineer, outsider):
    hump, hbd, dam = (wire(protocol) for protocol in ("hump", "hbd", "dam"))
    work = plan_work(hump.equipment, place=1, item=1, begins=1000, ends=2000)
    for method, route, too_junior in [
        ("post", f"{hbd.pk}/commands/", maintainer),
        ("post", f"{dam.pk}/sheets/bits/", operator),
        ("post", f"{hump.pk}/works/", operator),
        ("delete", f"{hump.pk}/works/{work.pk}/", operator),
    ]:
        people = [
            api_for(None),
            api_for(outsider),
            api_for(too_junior),
            api_for(engineer, read_only=True),
        ]
        answers = [getattr(each, method)(f"/api/v1/equipment/{route}") for each in people]
        assert [answer.status_code for answer in answers] == [401, 404, 403, 403], route
    assert api_for(engineer).post(f"/api/v1/equipment/{dam.pk}/commands/").status_code == 404


def test_equipment_of_no_station_is_for_those_who_see_everything(
    wire, api_for, engineer, administrator
):
    url = f"/api/v1/equipment/{wire('dpcs', station=None).pk}/"
    assert [api_for(person).get(url).status_code for person in (engineer, administrator)] == [
        404,
        200,
    ]


def test_an_inputs_history_and_a_picture_gone_stale(wire, client_for, viewer):
    then = clock.now() - clock.MINUTE
    changes = [
        Change(then + turn, "7 SPEED", value) for turn, value in enumerate([40.0, None, 42.5])
    ]
    pk, own = wire("dpcs").tell(*changes, at=then + 3).pk, client_for(viewer)
    first = own.get(f"/api/v1/equipment/{pk}/history/", {"input": "7 SPEED", "page_size": 2}).json()
    assert [
        each["value"] for each in first["results"] + own.get(first["next"]).json()["results"]
    ] == [42.5, None, 40]
    assert "42.5" in own.get(f"/equipment/{pk}/input/", {"name": "7 SPEED"}).text
    page = own.get(f"/equipment/{pk}/").text
    assert "Not heard since" in page and 'class="stale"' in page
