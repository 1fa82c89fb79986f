import pytest

from links.captures import start_capture
from links.s99.commands import MOST_WAITING, queue_for_job
from links.s99.models import LoggerCommand, OutputRule
from links.s99.outputs import add_output_rule
from protocols.s99.bodies import Health
from tests.network.support import logger

LOGGER = "/network/line/loggers/65/"
CHECK = {"network": "line", "logger": 65, "command": "link_check", "confirm": True}


@pytest.fixture
def routes(bench, administrator):
    """Every route that an outsider must be refused, as (method, path)."""
    link, capture = bench.link.pk, start_capture(bench.link, 1, administrator).pk
    add_output_rule(rule := OutputRule(logger=logger(), output=1))
    queue_for_job("test", logger(), "link_check", "")
    pages = [
        LOGGER, f"{LOGGER}send/", f"{LOGGER}rules/new/", "/network/line/send/",
        "/network/line/settings/", "/links/new/", f"/links/{link}/", f"/links/{link}/telegrams/",
        f"/captures/{capture}/", "/api/v1/links/", f"/api/v1/links/{link}/",
        "/api/v1/networks/line/", f"/api/v1/commands/{LoggerCommand.objects.get().pk}/",
    ]  # fmt: skip
    return [("get", path) for path in pages] + [
        ("post", f"/captures/{capture}/crc/"),
        ("post", f"{LOGGER}rules/{rule.pk}/remove/"),
        ("post", "/api/v1/links/"),
        ("put", "/api/v1/networks/line/"),
        ("put", f"/api/v1/links/{link}/"),
        ("delete", f"/api/v1/links/{link}/"),
        ("post", f"/links/{link}/remove/"),
    ]


def test_strangers_and_outsiders_are_refused(routes, client, client_for, outsider, administrator):
    theirs, ours = client_for(outsider), client_for(administrator)
    for method, path in routes:
        refused = getattr(client, method)(path)
        assert refused.status_code == 401 or "/login/" in refused.url, path
        assert getattr(theirs, method)(path).status_code in (403, 404), path
        assert method != "get" or ours.get(path).status_code == 200, path


def test_lists_hold_only_ones_own(bench, routes, client, client_for, outsider, viewer):
    bench.say(Health())
    bench.serial += 1
    bench.say(Health())
    for name in ("networks", "loggers", "gaps", "commands"):
        assert client.get(f"/api/v1/{name}/").status_code == 401
        assert client_for(outsider).get(f"/api/v1/{name}/").json()["results"] == []
        assert len(client_for(viewer).get(f"/api/v1/{name}/").json()["results"]) == 1
    for page in ("/network/", "/commands/"):
        assert client.get(page).status_code == 302
        assert LOGGER not in client_for(outsider).get(page).text
        assert LOGGER in client_for(viewer).get(page).text


@pytest.mark.parametrize(
    ("who", "change", "status"),
    [
        ("operator", {}, 202),
        ("maintainer", {}, 403),
        ("outsider", {}, 404),
        ("operator", {"command": "write_time"}, 403),
        ("engineer", {"command": "write_time"}, 202),
        ("engineer", {"logger": None}, 403),
        ("operator", {"confirm": False}, 400),
        ("operator", {"command": "set_output", "output": 17, "picked_up": True}, 400),
        ("operator", {"command": "set_output", "output": 1}, 400),
        ("administrator", {"command": "set_output", "logger": None}, 400),
        ("engineer", {"command": "set_pointer", "search": "backward", "time": "soon"}, 400),
        ("administrator", {"logger": None, "network": "other"}, 400),
    ],
)
def test_who_may_send_what(bench, request, api_for, who, change, status):
    api = api_for(request.getfixturevalue(who))
    assert api.post("/api/v1/commands/", CHECK | change, format="json").status_code == status
    assert LoggerCommand.objects.count() == (status == 202)


def test_the_queue_has_a_limit(bench, api_for, operator):
    for _ in range(MOST_WAITING):
        queue_for_job("test", logger(), "link_check", "")
    assert api_for(operator).post("/api/v1/commands/", CHECK, format="json").status_code == 400


def test_the_browser_sends_nothing_until_it_is_confirmed(bench, client_for, operator):
    client, asked = (
        client_for(operator),
        {"command": "set_output", "output": 4, "picked_up": "down"},
    )
    assert "Output 4 down" in client.post(f"{LOGGER}send/", asked).text
    assert not LoggerCommand.objects.exists()
    client.post(f"{LOGGER}send/", asked | {"confirm": "yes"})
    assert LoggerCommand.objects.get().arguments == {"output": 4, "picked_up": False}
