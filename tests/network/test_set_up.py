from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from accounts.models import AuditEntry
from links.gateway.tap import TAP
from links.models import Capture, Link, LinkHealth
from links.s99.models import Network
from protocols.s99.crc import Polynomial, sealed
from protocols.s99.frames import encode_packet
from tests.network.support import connect
from tests.s99.support import NOON, record
from tests.support import eventually, free_port

RECORDS = [record(serial, time=NOON + 777 * serial**2) for serial in range(40)]
STREAM = b"".join(encode_packet(sealed(each, Polynomial(0x1D))) for each in RECORDS)
LINK = {"name": "north", "protocol": "s99", "url": "tcp://127.0.0.1:9", "enabled": "on"}


@pytest.mark.parametrize(
    ("wrong", "says"),
    [
        ({"url": "ftp://x"}, "must be tcp-listen"),
        ({"options": "poll=300"}, "poll must be fep"),
        ({"options": "speed=1"}, "unknown option"),
        ({"options": "poll"}, "NAME=VALUE"),
        ({"options": "crc_table=."}, "exactly 65,536 bytes"),
        ({"allowed": "10.0.0.300"}, "10.0.0.300"),
        ({"name": ""}, "required"),
    ],
)
def test_a_wrong_link_is_refused_with_its_cause(client_for, administrator, wrong, says):
    assert says in client_for(administrator).post("/links/new/", LINK | wrong).text
    assert not Link.objects.exists()


def test_links_and_networks_through_the_api(api_for, administrator):
    api, body = api_for(administrator), LINK | {"enabled": True, "options": {"poll": "fep"}}
    link = api.post("/api/v1/links/", body, format="json").data
    assert (link["network"], link["state"]) == ("north", "closed")
    changed = api.put(f"/api/v1/links/{link['id']}/", body | {"enabled": False}, format="json")
    assert changed.data["state"] == "off"
    assert api.put("/api/v1/networks/north/", {"ring": [65, 65]}, format="json").status_code == 400
    assert api.put("/api/v1/networks/north/", {"ring": [66, 65]}, format="json").data["ring"] == [
        66,
        65,
    ]
    assert api.delete(f"/api/v1/links/{link['id']}/").status_code == 204
    actions = (
        AuditEntry.objects.filter(target="north").order_by("pk").values_list("action", flat=True)
    )
    assert list(actions) == ["link.saved", "link.saved", "network.saved", "link.removed"]


def test_a_network_from_the_command_line_and_the_browser(client_for, administrator):
    call_command("set_network", "North", "--ring", "70,65", "--refetch-gaps", stdout=StringIO())
    call_command("set_network", "north", "--check-minutes", "5", stdout=StringIO())
    assert Network.objects.values_list("ring", "refetch_gaps").get() == ([70, 65], True)
    with pytest.raises(CommandError, match="ring: List the loggers' ids"):
        call_command("set_network", "north", "--ring", "first")
    form = {"ring": "65 70", "check_minutes": 0, "set_clocks_hours": 24}
    client_for(administrator).post("/network/north/settings/", form)
    assert Network.objects.values_list("ring", "set_clocks_hours").get() == ([65, 70], 24)


def test_find_crc_names_it_or_says_that_none_fits(tmp_path):
    (capture := tmp_path / "capture").write_bytes(STREAM)
    call_command("find_crc", capture, stdout=(printed := StringIO()))
    assert printed.getvalue() == "crc=1D fits 40 of 40 records\n"
    capture.write_bytes(b"".join(map(encode_packet, RECORDS)))
    with pytest.raises(CommandError, match="no CRC-8 fits"):
        call_command("find_crc", capture)


def test_a_link_made_in_the_browser_is_watched_captured_and_limited(
    gateway, client_for, administrator
):
    client, port = client_for(administrator), free_port()
    form = LINK | {"url": f"tcp-listen://127.0.0.1:{port}", "allowed": "127.0.0.0/8"}
    client.post("/links/new/", form)
    viewer = f"/links/{Link.objects.get().pk}/telegrams/"
    client.post(viewer, {"minutes": 1})
    capture = Capture.objects.get()
    gateway.start()
    eventually(lambda: capture.pk in TAP._captures.values())
    with eventually(lambda: connect(port)) as line:
        line.sendall(STREAM + b"noise")
        eventually(
            lambda: all(word in client.get(viewer).text for word in ("acknowledgement", "noise"))
        )
    assert "serial 39" in client.get(viewer).text
    assert client.get(f"/captures/{capture.pk}/").content == STREAM + b"noise"
    assert "crc=1D" in client.post(f"/captures/{capture.pk}/crc/", follow=True).text

    client.post(f"/links/{capture.link_id}/", form | {"allowed": "127.0.0.9"})
    refusals = LinkHealth.objects.filter(fault__contains="not an allowed address")
    eventually(lambda: ((line := connect(port)) and line.close()) or refusals.exists())


def test_a_password_is_never_shown_and_survives_an_edit(client_for, administrator):
    client, form = client_for(administrator), LINK | {"protocol": "hump"}
    client.post("/links/new/", form | {"options": "password=sesame"})
    page = f"/links/{Link.objects.get().pk}/"
    shown = client.get(page).text + client.get("/api/v1/links/").text
    assert "sesame" not in shown + str(list(AuditEntry.objects.values("detail")))
    client.post(page, form | {"name": "south", "options": "password=********"})
    assert Link.objects.values_list("name", "options").get() == ("south", {"password": "sesame"})
