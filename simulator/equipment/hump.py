"""A hump's control system (KSAU SP): its gear, and its server for the monitoring system."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from protocols.framing import Rejected
from protocols.hump import real_time, reference
from protocols.hump.fields import FieldReader, FieldWriter
from protocols.hump.messages import Code, Message, MessageReader
from protocols.hump.requests import Identity
from protocols.hump.settings import Settings
from simulator.equipment.machine import HangUp, Machine, Port

PLACE = 4021
_KEEP_ALIVE_MS = 10_000
_TRAIN_NUMBER = 1_000_000
_SYSTEM = reference.Object(1_000_000, 105, "КСАУ СП")


@dataclass(frozen=True)
class _Kind:
    type: int
    prefix: str
    states: tuple[int, int]  # with no cut, and with one
    situations: tuple[int, ...]
    parameter: reference.Parameter


def _norms(type_: int, name: str, high: float, low: float) -> reference.Parameter:
    return reference.Parameter(0, 0, type_, name, "", high, low)


_KINDS = (
    _Kind(13, "Стр", (9, 12), (301, 305), _norms(73, "Tпер", 0.8, 0.4)),
    _Kind(12, "Зам", (7, 10), (4000, 4001), _norms(95, "P", 8.0, 6.5)),
    _Kind(1, "РЦ", (3, 6), (0, 10), _norms(0, "Uпр", 18.0, 12.0)),
)
# fault: (object, situation)
_SITUATIONS = {"points-lost": (1, 301), "retarder-weak": (2, 4000), "track-voltage-low": (3, 10)}


class Hump(Machine):
    """`size` objects, points, retarders and tracks in turn, over which cuts roll if `busy`."""

    FAULTS = {
        "points-lost": "Hump points lose detection (a failure)",
        "retarder-weak": "A retarder loses braking power (a pre-failure)",
        "track-voltage-low": "A track relay's voltage falls below its norm (a pre-failure)",
        "new-version": "The reference data gains an object",
        "counter-gap": "The stream loses a message",
        "frozen": "The server stops sending, keep-alives included",
    }

    def __init__(
        self, size: int = 24, settings: Settings | None = None, *, busy: bool = True
    ) -> None:
        super().__init__()
        self.settings = settings or Settings()
        self.works: list[real_time.Work] = []
        self.requests: list[int] = []
        """The code of every request received."""
        self._size, self._busy = size, busy

    def port(self) -> Port:
        return _Connection(self)

    @property
    def version(self) -> int:
        return 7 + ("new-version" in self.faults)

    def reference(self) -> reference.Reference:
        gear = self._gear()
        objects = [
            reference.Object(id_, kind.type, f"{kind.prefix} {(id_ + 2) // 3}")
            for id_, kind in gear
        ]
        watched = [
            reference.WatchedSituation(id_, code) for id_, kind in gear for code in kind.situations
        ]
        return reference.Reference(
            self.version,
            objects={PLACE: [*objects, _SYSTEM]},
            situations={PLACE: watched},
            numeric={PLACE: [replace(kind.parameter, object=id_, id=id_) for id_, kind in gear]},
            other={PLACE: [reference.Parameter(_SYSTEM.id, _TRAIN_NUMBER, 82, "Поезд")]},
            works={PLACE: [reference.DetectableWork(1, 307)]},
        )

    def report(self, now: int) -> real_time.Report:
        """The full state."""
        second = now // 1000 if self._busy else 0
        gear = self._gear()
        states = [
            real_time.State(id_, kind.states[((id_ - 1) // 3 - second // 3) % 8 == 0])
            for id_, kind in gear
        ]
        struck = (_SITUATIONS[fault] for fault in sorted(self.faults & _SITUATIONS.keys()))
        train = str(2001 + second // 600 % 50 * 2).encode()
        return real_time.Report(
            self.version,
            now // 1000,
            states={PLACE: [*states, real_time.State(_SYSTEM.id, 3)]},
            situations={PLACE: [real_time.Situation(*each) for each in struck]},
            numeric={PLACE: [self._measure(id_, kind, second) for id_, kind in gear]},
            other={PLACE: [real_time.OtherValue(_TRAIN_NUMBER, train)]},
            works={PLACE: list(self.works)},
        )

    def _gear(self) -> list[tuple[int, _Kind]]:
        count = self._size + ("new-version" in self.faults)
        return [(index + 1, _KINDS[index % 3]) for index in range(count)]

    def _measure(self, id_: int, kind: _Kind, second: int) -> real_time.Measurement:
        low, high = kind.parameter.minimum or 0, kind.parameter.maximum or 0
        share = 0.5 + 0.25 * math.sin((second + id_) // 20 / 3 + id_)
        if any(_SITUATIONS[fault][0] == id_ != 1 for fault in self.faults & _SITUATIONS.keys()):
            share = -0.3
        return real_time.Measurement(id_, 0, round(low + (high - low) * share, 2))


class _Connection(Port):
    def __init__(self, hump: Hump) -> None:
        self._hump = hump
        self._reader = MessageReader(hump.settings)
        self._identified = False
        self._outgoing = b""
        self._counter: int | None = None  # set once the stream runs
        self._told: real_time.Report | None = None
        self._spoke = 0

    def hear(self, now: int, data: bytes) -> None:
        settings = self._hump.settings
        for message in self._reader.feed(data) if self._counter is None else ():
            if isinstance(message, Rejected):
                raise HangUp
            self._hump.requests.append(message.code)
            if not self._identified:
                if Identity.read(FieldReader(message.data, settings)).password != settings.password:
                    raise HangUp
                self._identified = True
            if message.code == Code.VERSION:
                fields = FieldWriter(settings)
                fields.number(self._hump.version)
                self._outgoing += replace(message, data=bytes(fields.data)).encode(settings)
            elif message.code == Code.REFERENCE:
                data = self._hump.reference().encode(settings)
                self._outgoing += replace(message, data=data).encode(settings)
            elif message.code == Code.REAL_TIME:
                self._counter = message.counter
            elif message.code != Code.IDENTIFICATION:
                raise HangUp

    def speak(self, now: int) -> bytes:
        if "frozen" in self._hump.faults:
            return b""
        outgoing, self._outgoing = self._outgoing, b""
        if self._counter is None:
            return outgoing
        report, told = self._hump.report(now), self._told
        news = report if told is None else _changes(told, report)
        if told is not None and "counter-gap" in self._hump.faults:
            self._hump.repair("counter-gap")
            self._counter += 1
        elif news is None and now - self._spoke < _KEEP_ALIVE_MS:
            return outgoing
        settings = self._hump.settings
        message = Message(
            Code.REAL_TIME, self._counter % 256, news.encode(settings) if news else b""
        )
        self._told, self._spoke, self._counter = report, now, self._counter + 1
        return outgoing + message.encode(settings)


def _changes(before: real_time.Report, after: real_time.Report) -> real_time.Report | None:
    blocks = {}
    for name in ("states", "situations", "numeric", "other", "works"):
        old, new = getattr(before, name)[PLACE], getattr(after, name)[PLACE]
        known = set(old)
        items = [item for item in new if item not in known]
        if name == "situations":
            items += [replace(item, ended=after.time) for item in old if item not in new]
        if items:
            blocks[name] = {PLACE: items}
    changed = blocks or before.version != after.version
    return real_time.Report(after.version, after.time, **blocks) if changed else None
