"""Relays, and the record that the logger keeps of those that are wired to it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from operator import not_
from random import Random

from simulator.interlocking.design import Design
from simulator.timeline import Process, Timeline
from stations.plan import Contact, Gear, Plan, PointEnd
from stations.readings import Reading

_SCAN_S = 1 / 64


class RelayRoom:
    def __init__(self, plan: Plan, timeline: Timeline, design: Design, rng: Random) -> None:
        self.plan, self.timeline, self.design = plan, timeline, design
        self.inputs: dict[str, bool | float] = dict.fromkeys(plan.inputs, False)
        """As the logger last recorded them."""
        self.readings: list[Reading] = []
        self._contacts: dict[str, bool] = {}
        """As they truly are, for those that have moved."""
        self._misread: dict[str, Callable[[bool], bool]] = {}
        self._rng = rng

    def relay(self, gear: Gear | PointEnd, role: str, *, up: bool = False) -> "Relay":
        """Every role has a relay, for the circuits need it whether or not it is monitored."""
        wiring = self.plan.relay(gear, role)
        return Relay(self, wiring.input if wiring else None, bool(wiring and wiring.inverted), up)

    def contact(self, contact: Contact) -> "Relay":
        """A relay that is up while the contact is active."""
        return Relay(self, self.plan.find_input(contact.input), contact.active == "down", False)

    def record(self, name: str, value: bool | float) -> None:
        if self.inputs[name] != value:
            self.inputs[name] = value
            self.readings.append(Reading(self.timeline.stamp, name, value))

    def contact_moves(self, name: str, closed: bool) -> None:
        self._contacts[name] = closed
        self._scan(name)
        if self.design.bounce and self._rng.random() < self.design.bounce:
            self.timeline.begin(self._bounce(name, closed), after=_SCAN_S)

    @contextmanager
    def misread(self, names: Collection[str], reading: Callable[[bool], bool]) -> Iterator[None]:
        """Have the logger see `reading` of these contacts. The interlocking is none the worse."""
        for name in names:
            self._read_through(name, reading)
        yield
        for name in names:
            self._misread.pop(name, None)
            self._scan(name)

    def cross(self, name: str) -> None:
        """Wire the logger to the relay's other contact, for good."""
        self._read_through(name, not_)

    def _read_through(self, name: str, reading: Callable[[bool], bool]) -> None:
        self._contacts.setdefault(name, bool(self.inputs[name]))
        self._misread[name] = reading
        self._scan(name)

    def _scan(self, name: str) -> None:
        reading = self._misread.get(name, bool)
        self.record(name, reading(self._contacts[name]))

    def _bounce(self, name: str, closed: bool) -> Process:
        if name not in self._misread:
            self.record(name, not closed)
            yield _SCAN_S * self._rng.choice((1, 2))
            self._scan(name)


class Relay:
    __slots__ = (
        "_called", "_calls", "_fed", "_holds", "_inverted", "_room", "circuits", "input", "up",
    )  # fmt: skip

    def __init__(self, room: RelayRoom, name: str | None, inverted: bool, up: bool) -> None:
        self.up = self._fed = self._called = up
        self.circuits: list[Callable[[], None]] = []
        """What has a contact of this relay in it, and so is worked out again when it moves."""
        self._room, self.input, self._inverted = room, name, inverted
        self._calls = 0
        self._holds: list[bool] = []
        if name:
            room.inputs[name] = up != inverted

    @property
    def wired(self) -> bool:
        return self.input is not None

    def set(self, up: bool, after: float = 0.0) -> None:
        """Feed or cut the coil. A feed that is gone again within `after` seconds moves nothing."""
        if up == self._called:
            return
        self._called = up
        self._calls += 1
        if after:
            self._room.timeline.after(after, self._answer, self._calls)
        else:
            self._answer(self._calls)

    def drop(self) -> None:
        """Cut the coil now, even if it was about to drop slowly."""
        self._called = False
        self._calls += 1
        self._answer(self._calls)

    @contextmanager
    def held(self, up: bool) -> Iterator[None]:
        """Keep the relay up or down whatever its coil says, as a fault does."""
        self._holds.append(up)
        self._move()
        yield
        self._holds.remove(up)
        self._move()

    def _answer(self, call: int) -> None:
        if call == self._calls:
            self._fed = self._called
            self._move()

    def _move(self) -> None:
        up = self._holds[-1] if self._holds else self._fed
        if up != self.up:
            self.up = up
            if self.input:
                self._room.contact_moves(self.input, up != self._inverted)
            for circuit in self.circuits:
                circuit()
