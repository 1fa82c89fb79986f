"""Traffic to fail under, and what must be true of it afterwards."""

import os
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from protocols.s99.records import Record
from runtime import clock
from simulator import Recorder, Simulation, generate_station_file
from stations.readings import Reading
from stations.station_file import parse_plan
from tests.spine.feeding import B7, case_readings, found_by_analyse
from tests.spine.sending import Sender
from tests.spine.test_end_to_end import PLAN
from tests.support import eventually

LONG = os.environ.get("CMU_FAULTS") == "long"
STATIONS, HOURS = (8, 24) if LONG else (2, 4)


class Backlog:
    """Stations with hours of faulty traffic to send, let out a share at a time."""

    def __init__(self, site, shares):
        texts = [generate_station_file(inputs=200, number=n + 1) for n in range(STATIONS)]
        self.plans = [parse_plan(text) for text in texts]
        files = [Path(site.folder, f"{plan.code}.yaml") for plan in self.plans]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text)
        site.run("load_station", *files)
        self.network, self.shares = self.plans[0].loggers[0].network, shares

        end = clock.now() // 1000 * 1000 - clock.HOUR
        start = end - HOURS * clock.HOUR
        self.telegrams, self.expected = {}, {}
        for seed, plan in enumerate(self.plans):
            simulation = Simulation(plan, start, seed)
            for n, fault in enumerate(
                ["point-failure", "track-failure", "lamp-fused"] * (HOURS // 4)
            ):
                simulation.inject(fault, at=start + (n + 1) * 40 * clock.MINUTE)
            readings = list(simulation.readings(end))
            self.telegrams[plan.code] = Recorder(plan, 0xFF00).record(readings, end)
            self.expected[plan.code] = found_by_analyse(plan, readings)

    def begin(self, ports):
        """Each packet goes to one of the ports, and to the next only if that one is closed."""
        self.senders = [
            Sender(
                ports[n % len(ports) :] + ports[: n % len(ports)], [t.packet for t in sent], 0.05
            )
            for n, sent in enumerate(self.telegrams.values())
        ]
        for sender in self.senders:
            sender.limit = 0
        threads = ThreadPoolExecutor(len(self.senders))
        self.sending = [
            threads.submit(sender.run, 3000 if LONG else 280) for sender in self.senders
        ]

    def let_out(self):
        """Returns once the next share has begun to be acknowledged."""
        before = self.acknowledged
        for sender, sent in zip(self.senders, self.telegrams.values(), strict=True):
            sender.limit += len(sent) // self.shares + 1
        eventually(lambda: self.acknowledged > before, 90)

    @property
    def acknowledged(self):
        return sum(sender.acknowledged for sender in self.senders)

    def check(self, site):
        """Every record is stored once, and the alarms are those of a run that nothing disturbed."""
        for sender, done in zip(self.senders, self.sending, strict=True):
            sender.limit = 10**9
            done.result()
        for code, sent in self.telegrams.items():
            wanted = Counter(Record.decode(telegram.record).serial for telegram in sent)
            eventually(lambda code=code, wanted=wanted: stored(site, code) == wanted, 90)
            eventually(lambda code=code: alarms(site, code) == self.expected[code] != [], 90)


def stored(site, code):
    return Counter(event["serial"] for event in site.every(f"events/?station={code}"))


def alarms(site, code):
    return sorted(
        (a["alarm"], a["gear"], clock.from_iso(a["begins"]), a["class"] == "confirmed")
        for a in site.every(f"alarms/?station={code}&withdrawn=true")
        if a["alarm"] in B7
    )


class LiveStation:
    """Kaveri Road, raising one safety alarm after another that a maintainer must hear of."""

    def __init__(self, site, sms_gateway):
        site.run("add_person", "Maintainer", "--mobile", "9000000001", "--station", "XKR")
        self.recorder, self.sms_gateway = Recorder(PLAN), sms_gateway
        self.signals, self.cancelled = [name for name in PLAN.signals if name != "C1"], []

    def begin(self, ports):
        self.ports = ports
        first = case_readings("fuse-blown", PLAN, clock.now() // 1000 * 1000 - 10_000)
        self._send([reading for reading in first if reading.stated])

    def raise_alarm(self):
        """Returns the seconds until the text message reached the gateway."""
        began = time.monotonic()
        self.cancelled.append(signal := self.signals.pop())
        self._send([Reading(clock.now(), f"{signal}JSLR", True)])
        eventually(lambda: self.texts(signal), 90)
        return time.monotonic() - began

    def texts(self, signal):
        sent = [request.query["text"] for request in self.sms_gateway.requests]
        return [text for text in sent if "cancel" in text.lower() and f"{signal} " in f"{text} "]

    def _send(self, readings):
        packets = [telegram.packet for telegram in self.recorder.record(readings)]
        for (
            port
        ) in self.ports:  # to both CMUs, as a ring would; a dead one's turn goes to the other
            Sender([port, *self.ports], packets).run()
