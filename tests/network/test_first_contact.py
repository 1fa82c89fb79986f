"""A link that meets equipment for the first time, and is not set up quite right for it."""

import random
import socket

import pytest

from links.captures import received_bytes
from links.gateway import transport, watch
from links.gateway.traffic import Traffic
from links.models import Link, LinkHealth
from links.recent import KEPT_BYTES, recent_capture
from links.setup import save_link
from protocols.dpcs.settings import Settings as DpcsSettings
from protocols.s99.bodies import Health, Unknown
from protocols.s99.frames import encode_packet
from protocols.s99.records import RecordType
from runtime import clock
from simulator.equipment.dpcs import Consist
from stations.models import Event
from tests.network.support import add_link, alarms, connect, until
from tests.s99.support import record
from tests.support import eventually, free_port


def packets(count=40, body=Health()):  # noqa: B008
    return b"".join(encode_packet(record(serial, body)) for serial in range(count))


def radio(**settings):
    train = Consist(settings=DpcsSettings(**settings))
    return b"".join(train.speak(now) for now in range(0, 6000, 150))


def misheard(sent, line_baud, port_baud):
    """What a UART at one rate makes of 8N1 bytes at another."""
    bits = [bit for byte in sent for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]
    step, heard, at = line_baud / port_baud, bytearray(), 0.0
    for edge in range(len(bits) - int(10 * step) - 1):
        if edge >= at and bits[edge] == 0 and (edge == 0 or bits[edge - 1] == 1):
            heard.append(sum(bits[int(edge + (n + 1.5) * step)] << n for n in range(8)))
            at = edge + 9.5 * step
    return bytes(heard)


class Watched:
    """A link under the gateway's watch, on the bench's clock."""

    def __init__(self, bench, protocol="s99", url="serial://COM3", **options):
        self.link = Link(name="new", protocol=protocol, url=url, options=options)
        save_link(self.link)
        self.bench, self.traffic, self.watch = bench, Traffic(self.link), watch.Watch("here")
        self.look()

    def look(self, data=b"", seconds=5):
        self.bench.now += seconds * 1000
        for at in range(0, len(data), 1000):
            self.traffic.hear(1, data[at : at + 1000])
        self.watch.look({"new": self.traffic.take()})
        return self

    def standing(self, rule=watch.UNREADABLE):
        return " ".join(alarm.text for alarm in alarms(rule) if alarm.ends is None)


@pytest.mark.parametrize(
    ("set_up", "received", "advice"),
    [
        ({"url": "serial://COM3?baud=38400"}, misheard(packets(), 9600, 38400), "try baud=9600."),
        ({}, misheard(packets(), 57600, 115200), "try baud=57600."),
        ({}, misheard(packets(), 19200, 115200), "try baud=19200."),
        ({}, misheard(packets(), 9600, 115200), "try baud=9600 or"),
        ({"url": "serial://COM3?baud=9600"}, misheard(packets(), 19200, 9600), "(baud=19200 or"),
        ({"url": "tcp://127.0.0.1:9"}, misheard(packets(), 9600, 38400), "4 times too high"),
        ({"url": "tcp://127.0.0.1:9"}, random.Random(1).randbytes(900), "No protocol fits"),
        ({"crc": "31"}, packets(), "without the option crc"),
        ({}, radio(), "the protocol dpcs"),
        ({}, b"$04LW2B" * 20, "the protocol hbd"),
        ({}, packets(body=Unknown(0x44, bytes(3))), "types of its own"),
        ({"protocol": "dpcs"}, packets(), "the protocol s99"),
        ({"protocol": "dam"}, packets(), "the protocol s99"),
        ({"protocol": "dpcs"}, radio(byte_order="little"), "with the option byte_order=little"),
        ({"protocol": "dpcs", "check": "crc"}, radio(initial=0), "without the option check"),
        ({"protocol": "hump"}, (b"\xa5\x02\x01" + bytes(11) + b"\x04abcd") * 4, "byte_order=big"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_link_that_cannot_read_its_bytes_says_what_would_fit(bench, set_up, received, advice):
    assert advice in Watched(bench, **set_up).look(received).standing()


def test_the_alarm_ends_when_the_link_is_mended_or_removed(bench):
    link = Watched(bench).look(radio())
    assert link.standing() and not link.look(packets(1)).standing()
    assert link.look(radio(), seconds=200).standing()
    link.link.delete()
    link.watch.look({})
    assert not link.standing()


def test_noise_between_good_frames_raises_nothing(bench):
    link = Watched(bench).look(packets(1))
    for _minute in range(6):
        link.traffic.counts["packets"] += 1
        link.look(packets(1) + b"GET / HTTP/1.1\r\n" * 9, seconds=30).look(b"\0" * 99, seconds=30)
    assert alarms(watch.UNREADABLE) == []


def test_a_radio_that_has_heard_trains_may_hiss_for_hours_after_a_restart(bench):
    link, hiss = Watched(bench, "dpcs"), random.Random(1).randbytes(500)
    LinkHealth.objects.create(link=link.link, host="here", counts={"frames": 9})
    assert not link.look(hiss, seconds=7200).standing()
    assert link.look(hiss, seconds=86_400).standing()


@pytest.mark.parametrize(
    ("set_up", "seconds", "advice"),
    [
        ({}, 150, "try poll=fep"),
        ({"url": "tcp-listen://127.0.0.1:9"}, 150, "Nothing has called port 9."),
        ({"protocol": "dpcs"}, 86_400, "the locomotives' channel"),
    ],
)
def test_a_link_that_has_never_heard_anything(bench, set_up, seconds, advice):
    link = Watched(bench, **set_up).look(seconds=seconds - 1)
    assert not link.standing(watch.NEVER_HEARD)
    assert advice in link.look(seconds=1).standing(watch.NEVER_HEARD)
    assert not link.look(b"\xaa").standing(watch.NEVER_HEARD)


def test_a_link_that_only_the_twin_hears_raises_nothing(bench):
    link = Watched(bench)
    LinkHealth.objects.create(link=link.link, host="twin", heard_at=clock.now())
    assert not link.look(seconds=600).standing(watch.NEVER_HEARD)


def test_the_last_bytes_are_kept_and_can_be_downloaded(bench, api_for, administrator, client):
    link, sent = Watched(bench), packets(6000)
    link.look(sent[:50_000]).look(sent[50_000:])
    api, captures = api_for(administrator), f"/api/v1/links/{link.link.pk}/captures/"
    kept = api.get(f"/api/v1/captures/{api.get(f'{captures}recent/').json()['id']}/file/").content
    assert sent.endswith(kept) and KEPT_BYTES <= len(kept) < KEPT_BYTES + 6000
    assert api.get(captures).json()["results"] == []
    client.force_login(administrator)
    assert sent[-16:].hex() in client.get(f"/links/{link.link.pk}/telegrams/").content.decode()


def test_the_sample_packet_of_the_specification_is_a_snapshot(bench):
    sample = bytearray(bench.make(Health()))
    sample[8:] = bytes.fromhex("87 FFFE 00")
    bench.deliver(bytes(sample), bench.make(Unknown(0x88, bytes(3))))
    stored = Event.objects.order_by("serial").values_list("type", "channel", "value")
    assert list(stored) == [(RecordType.SNAPSHOT_AT_RESET, 0, 0xFFFE), (0x88, 0, 0)]


@pytest.fixture
def listening(gateway, monkeypatch):
    """The port of a link in a real gateway, and the sockets that the gateway opens for it."""
    opened, listen, port = [], transport.listen, free_port()
    monkeypatch.setattr(watch, "LOOK_EVERY_S", 0.1)
    monkeypatch.setattr(transport, "listen", lambda *at: opened.extend(listen(*at)) or opened[-1:])
    add_link("ring", f"tcp-listen://127.0.0.1:{port}")
    gateway.start()
    eventually(lambda: opened)
    return port, opened


def acknowledged(line):
    line.sendall(packets(1))
    return line.recv(99).startswith(b"\xaa\x33")


def test_a_real_gateway_alarms_strange_bytes_and_keeps_them(listening):
    with connect(listening[0]) as line:
        line.sendall(radio())
        assert "protocol dpcs" in until(lambda: alarms(watch.UNREADABLE))[0].text
    assert radio().startswith(received_bytes(recent_capture(Link.objects.get())))


def test_a_port_that_dies_is_alarmed_and_opened_again(listening):
    port, opened = listening
    with connect(port) as before:
        assert acknowledged(before)
        opened[0].shutdown(socket.SHUT_RDWR)
        eventually(lambda: [alarm for alarm in alarms("port-closed") if alarm.ends])
        with eventually(lambda: connect(port)) as after:
            assert acknowledged(after) and acknowledged(before)


def test_a_refused_keep_alive_option_is_shown_and_costs_no_connection(listening, monkeypatch):
    monkeypatch.setattr(socket, "TCP_KEEPCNT", 9999)
    with connect(listening[0]) as line:
        assert acknowledged(line)
        eventually(LinkHealth.objects.filter(fault__contains="refused TCP_KEEPCNT").exists)
