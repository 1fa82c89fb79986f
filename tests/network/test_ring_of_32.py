"""A ring of 32 loggers behind an FEP, cut everywhere, in simulated time."""

import random

from alarms.models import Alarm
from links.s99.status import network_statuses
from protocols.s99.bodies import Digital
from protocols.s99.session import Session, Settings
from simulator.network.fep import Fep
from simulator.network.logger import Logger
from simulator.network.ring import Ring
from stations.models import Event, Gap
from tests.network.support import DOOR, NORMAL, add_link, alarms, configure, load
from tests.s99.support import INDIA

IDS = list(range(65, 97))


class Line:
    """A network whose stations do the same things at the same times on every run."""

    def __init__(self, bench, name):
        self.name, self.bench, self.link = name, bench, add_link(name, network=name)
        for id in IDS:
            load(f"{name.upper()}{id}", id, name)
        self.ring = Ring([Logger(id, INDIA, inputs=16, serial=0xFFF8) for id in IDS], buffer=5000)
        self.fep, self.session = Fep(self.ring), Session(Settings(poll=0, poll_interval_ms=0), 0)
        self.dice, self.records = random.Random(99), b""
        for logger in self.ring.loggers:
            logger.picked_up = {NORMAL}
            logger.snapshot(bench.now)

    def second(self, now, busy):
        if busy and self.dice.random() < 0.3:
            logger, relay = self.dice.choice(self.ring.loggers), self.dice.choice([DOOR, NORMAL])
            logger.record(now, Digital(relay, relay not in logger.picked_up))
        self.fep.advance(now)
        while self.fep.held:
            self.session.tick(now)
            self.records += self.session.receive(
                self.fep.receive(self.session.outgoing(), now), now
            )
            self.session.stored()

    def hand_in(self):
        self.bench.post(self.records, self.link)
        self.records = b""

    def verdicts(self):
        found = Alarm.objects.filter(
            station__code__startswith=self.name.upper(), origin="rule", withdrawn_at=None
        )
        rows = found.values_list("station__code", "rule", "gear", "begins", "ends", "confirmed")
        return {(code[-2:], *rest) for code, *rest in rows}


def test_every_cut_is_named_and_nothing_is_lost_or_changed(bench, administrator, client_for):
    cut, calm = Line(bench, "cut"), Line(bench, "calm")
    configure("cut", ring=IDS)
    screen, ends = client_for(administrator), [None, *IDS, None]

    def run(seconds, busy=True):
        for _ in range(seconds):
            bench.now += 1000
            cut.second(bench.now, busy)
            calm.second(bench.now, busy)
        cut.hand_in()
        bench.wait(0)

    def named():
        [status] = [each for each in network_statuses(administrator) if each.network.ring]
        return [(found.after, found.before) for found in status.breaks]

    run(3)
    for span in range(33):
        cut.ring.cut(span, bench.now)
        run(3)
        assert named() == [(ends[span], ends[span + 1])]
        cut.ring.heal(span, bench.now)
        for _ in range(5):
            bench.now += 1000
            cut.second(bench.now, False)
            calm.second(bench.now, False)

    cut.ring.cut(8, bench.now)
    cut.ring.cut(20, bench.now)
    for _ in range(4):
        run(60)
    page = screen.get("/network/").text
    assert "broken between CUT72 (logger 72) and CUT73 (logger 73)" in page
    assert "broken between CUT84 (logger 84) and CUT85 (logger 85)" in page
    assert named() == [(72, 73), (84, 85)]

    cut.ring.heal(8, bench.now)
    cut.ring.heal(20, bench.now)
    for _ in range(4):
        run(60, busy=False)
    calm.hand_in()
    bench.wait(0)

    assert named() == []
    assert [each.gear for each in alarms("ring-broken") if each.confirmed] == [
        "cut 72-73",
        "cut 84-85",
    ]
    assert not Gap.objects.exists()
    stored = Event.objects.filter(source__network="cut").values_list("source__address", "serial")
    made = [(str(r[0]), int.from_bytes(r[1:3])) for lg in cut.ring.loggers for r in lg.memory]
    assert sorted(stored) == sorted(made)
    assert cut.verdicts() == calm.verdicts()
    assert len(calm.verdicts()) > 20
