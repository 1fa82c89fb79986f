"""A sender over real sockets and ptys that behaves as a ring does on a bad day."""

import random
import select
import socket
import time

from protocols.s99.framer import Framer

WINDOW = 96


def roughened(packet, rng):
    """Sometimes after noise, after a corrupt or a cut copy, or twice."""
    spoilt = bytearray(packet)
    spoilt[rng.randrange(6, 14)] ^= 1 << rng.randrange(8)
    before = rng.choices(
        [b"", b"\xaa\x55\xbb", bytes(spoilt), packet[:5], packet], [16, 1, 1, 1, 1]
    )
    return before[0] + packet


class Sender:
    """Sends every packet until it is acknowledged, connecting again as often as need be."""

    def __init__(self, ports, packets, pause=0.0):
        self.ports, self.pause = ports, pause
        self.rng = random.Random(ports[0])
        self.queue = list(packets)
        for at in range(0, len(self.queue) - 1, 2):
            if self.rng.random() < 0.2:
                self.queue[at : at + 2] = self.queue[at + 1], self.queue[at]
        self.queue.reverse()
        self.waiting = {}
        self.acknowledged = 0
        self.limit = len(self.queue)
        """Lower it to hold the sender at that many packets."""

    def run(self, timeout=150):
        deadline = time.monotonic() + timeout
        while self.queue or self.waiting:
            assert time.monotonic() < deadline, f"{len(self.waiting)} never acknowledged"
            try:
                with socket.create_connection(("127.0.0.1", self.ports[0]), 5) as line:
                    self.converse(line, deadline)
            except OSError:
                self.ports = self.ports[1:] + self.ports[:1]
                time.sleep(0.1)

    def converse(self, line, deadline):
        framer, sent_at = Framer(), {}
        while (self.queue or self.waiting) and time.monotonic() < deadline:
            while self.queue and len(self.waiting) < min(WINDOW, self.limit - self.acknowledged):
                packet = self.queue.pop()
                self.waiting[packet[2], int.from_bytes(packet[3:5])] = packet
            now = time.monotonic()
            due = [key for key in self.waiting if now - sent_at.get(key, -9) > 3]
            line.sendall(b"".join(roughened(self.waiting[key], self.rng) for key in due))
            sent_at.update(dict.fromkeys(due, now))
            if select.select([line], [], [], 0.05)[0]:
                if not (data := line.recv(65536)):
                    raise ConnectionResetError
                for frame in framer.feed(data).frames:
                    for key in getattr(frame, "packets", ()):
                        self.acknowledged += self.waiting.pop(key, None) is not None
            time.sleep(self.pause)
