"""Relays, and the record that the logger keeps of those that are wired to it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from simulator.timeline import Timeline
from stations.plan import Contact, Gear, Plan
from stations.readings import Reading


class RelayRoom:
    def __init__(self, plan: Plan, timeline: Timeline) -> None:
        self.plan = plan
        self.timeline = timeline
        self.inputs: dict[str, bool | float] = dict.fromkeys(plan.inputs, False)
        self.readings: list[Reading] = []

    def relay(self, gear: Gear, role: str, *, up: bool = False) -> "Relay":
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


class Relay:
    __slots__ = (
        "_called", "_calls", "_fed", "_holds", "_input", "_inverted", "_room", "circuits", "up",
    )  # fmt: skip

    def __init__(self, room: RelayRoom, name: str | None, inverted: bool, up: bool) -> None:
        self.up = self._fed = self._called = up
        self.circuits: list[Callable[[], None]] = []
        """What has a contact of this relay in it, and so is worked out again when it moves."""
        self._room, self._input, self._inverted = room, name, inverted
        self._calls = 0
        self._holds: list[bool] = []
        if name:
            room.inputs[name] = up != inverted

    @property
    def wired(self) -> bool:
        return self._input is not None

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
            if self._input:
                self._room.record(self._input, up != self._inverted)
            for circuit in self.circuits:
                circuit()
