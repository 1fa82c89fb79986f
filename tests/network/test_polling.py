import socket
import threading
from contextlib import suppress

from links.gateway.writer import Writer
from links.models import LinkHealth, Parcel
from links.s99 import conversation
from protocols.s99.bodies import Digital
from protocols.s99.framer import Framer
from protocols.s99.frames import Acknowledgement, Message, encode_packet
from runtime import clock
from simulator.network.fep import StandAlone
from simulator.network.logger import Logger
from stations.models import Event
from tests.network.support import add_link, connect, until
from tests.s99.support import INDIA, record
from tests.support import eventually, free_port


class FarEnd:
    """A socket that the gateway connects to."""

    def __init__(self, gateway, **options):
        listener = gateway.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(30)
        add_link(url=f"tcp://127.0.0.1:{listener.getsockname()[1]}", **options)
        gateway.start()
        self.line = gateway.enter_context(listener.accept()[0])
        self.line.settimeout(30)
        self._framer, self._frames = Framer(), []

    def hear(self):
        while not self._frames and (data := self.line.recv(4096)):
            self._frames += self._framer.feed(data).frames
        return self._frames.pop(0) if self._frames else None


def test_a_stand_alone_logger_is_drained(gateway):
    logger = Logger(65, INDIA, serial=0xFFF0)
    for number in range(95):
        logger.record(clock.now(), Digital(9, number % 2 == 0))
    wire = gateway.poll(StandAlone(logger))
    gateway.start()
    until(lambda: Event.objects.count() == 95 and wire.equipment.held == 0)


def test_while_the_disk_stalls_the_fep_hears_buffer_full_and_keeps_its_records(
    gateway, monkeypatch
):
    mended, commit = threading.Event(), Writer.commit
    monkeypatch.setattr(conversation, "CONGESTED_AFTER_S", 0.05)
    monkeypatch.setattr(Writer, "commit", lambda *given: mended.wait(30) and commit(*given))
    fep = FarEnd(gateway, poll="fep")
    fep.line.sendall(Message(0xC1, 0, 0xFF, 1, fep.hear().sequence, record()).encode())
    assert fep.hear().type == 0x8F
    mended.set()
    assert fep.hear().type == 0x82
    assert bytes(Parcel.objects.get().payload) == record()
    assert [fep.hear().type, fep.hear().type] == [0x85, 0x81]


def test_a_dead_fep_does_not_pass_for_a_quiet_one(gateway):
    fep = FarEnd(gateway, poll="fep", timeout_ms="100")
    assert {each.type for each in iter(fep.hear, None)} == {0x81}


def test_a_plain_link_only_acknowledges_and_counts_what_it_ignores(gateway):
    logger = FarEnd(gateway)
    stray = Message(0xC0, 65, 0xFF, 1, 7).encode()
    logger.line.sendall(stray + stray[:-1] + b"\0" + encode_packet(record(5)))
    assert logger.hear() == Acknowledgement(0xFF, 0, ((65, 5),))
    counts = eventually(LinkHealth.objects.filter(counts__packets=1).first).counts
    assert (counts["ignored_replies"], counts["corrupt_frames"]) == (1, 1)


def test_a_peer_that_floods_and_never_reads_harms_no_other_link(gateway):
    port, flowing = free_port(), threading.Event()
    add_link("flood", f"tcp-listen://127.0.0.1:{port}", network="other")
    logger = FarEnd(gateway)

    def flood(line):
        with suppress(OSError):
            while True:
                line.sendall((encode_packet(record()) + b"\xaa\x55noise") * 2000)
                flowing.set()

    line = gateway.enter_context(eventually(lambda: connect(port)))
    threading.Thread(target=flood, args=[line], daemon=True).start()
    assert flowing.wait(30)
    for serial in range(5):
        logger.line.sendall(encode_packet(record(serial)))
        assert logger.hear() == Acknowledgement(0xFF, 0, ((65, serial),))
