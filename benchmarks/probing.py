"""A logger that blows a fuse again and again, to time acknowledgements and alarms."""

import socket
import threading
import time
from collections.abc import Iterable
from typing import NamedTuple

from django.db import connection

from protocols.s99.framer import Framer
from runtime import clock
from simulator import Recorder, Simulation, Telegram
from stations.plan import Plan
from stations.readings import Reading

_PATIENCE_S = 200
_VOLTAGE_EVERY_S = 0.1
_FUSE_EVERY_S = 0.7


class Worst(NamedTuple):
    alarm: float
    acknowledgement: float
    alarms: int
    quiet: int
    """Alarms that were marked late or imported, and so would not have popped up."""


class Probe:
    """It speaks for one station on a connection of its own. Each fuse is blown in turn."""

    def __init__(self, plan: Plan, port: int, only: int | None = None) -> None:
        """`only` is the id of the one logger that speaks, at a station of several."""
        self._plan, self._port, self._only = plan, port, only
        self._recorder, self._turn = Recorder(plan), 0
        self._fuses = [(c.name, c.input) for c in plan.contacts.values() if c.kind == "fuse"]
        self._stop, self._sending = threading.Event(), threading.Lock()
        self._acknowledgements: list[float] = []
        self._alarms: list[tuple[float, bool]] = []
        self.connect()
        now = clock.now() - clock.SECOND
        self._say(r for r in Simulation(plan, now).readings(now + 1) if r.stated)

    def connect(self) -> None:
        self._line, self._framer = socket.create_connection(("127.0.0.1", self._port)), Framer()
        self._line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def blow_a_fuse(self) -> float:
        """Returns the seconds until its alarm was in the database."""
        from alarms.models import Alarm

        self._turn += 1
        gear, name = self._fuses[self._turn % len(self._fuses)]
        began, now = time.perf_counter(), clock.now()
        self._say([Reading(now, name, True)])
        own = Alarm.objects.filter(station__code=self._plan.code, rule="fuse-blown", gear=gear)
        while not (found := own.filter(begins__gte=now - 500).values_list("late", "imported")):
            if time.perf_counter() - began > _PATIENCE_S:
                raise TimeoutError(f"no alarm for {gear} at {self._plan.code}")
            time.sleep(0.02)
        self._alarms.append((taken := time.perf_counter() - began, any(found[0])))
        self._say([Reading(clock.now(), name, False)])
        return taken

    def start(self) -> None:
        self._stop.clear()
        self._acknowledgements, self._alarms = [], []
        self._threads = [threading.Thread(target=work) for work in (self._blow, self._measure)]
        for thread in self._threads:
            thread.start()

    def stop(self) -> Worst:
        self._stop.set()
        for thread in self._threads:
            thread.join()
        times, quiet = zip(*self._alarms, strict=True)
        return Worst(max(times), max(self._acknowledgements), len(times), sum(quiet))

    def _send(self, telegrams: list[Telegram]) -> None:
        """Returns once all are acknowledged."""
        began, waiting = time.perf_counter(), len(telegrams)
        self._line.sendall(b"".join(telegram.packet for telegram in telegrams))
        while waiting > 0:
            if not (data := self._line.recv(65536)):
                raise ConnectionResetError
            waiting -= sum(len(getattr(f, "packets", ())) for f in self._framer.feed(data).frames)
        self._acknowledgements.append(time.perf_counter() - began)

    def _say(self, readings: Iterable[Reading]) -> None:
        with self._sending:
            now = clock.now()  # it may have waited for its turn
            made = self._recorder.record(r if r.stated else r._replace(time=now) for r in readings)
            self._send([t for t in made if self._only in (None, t.record[0])])

    def _blow(self) -> None:
        self.blow_a_fuse()
        while not self._stop.wait(_FUSE_EVERY_S):
            self.blow_a_fuse()
        connection.close()

    def _measure(self) -> None:
        name, supply = next(iter(self._plan.supplies.items()))
        while not self._stop.wait(_VOLTAGE_EVERY_S):
            self._say([Reading(0, name, float(supply.nominal))])
