"""The state of a circuit, and the way a change runs through it."""

import logging
from heapq import heapify, heappop, heappush
from itertools import chain
from typing import TYPE_CHECKING, Any

from alarms.engine.annunciator import Annunciator
from alarms.engine.circuit import ALWAYS, EDGE, FAR_OFF, Circuit, Wires
from alarms.engine.findings import Register
from stations.readings import Value

if TYPE_CHECKING:
    from alarms.engine.trains.picture import Picture

_log = logging.getLogger(__name__)
_CELLS = {"1": (True, False, False, False), "0": (False, True, False, False), "?": (None,) * 4}
_LETTERS = {True: "1", False: "0", None: "?"}


class Board:
    def __init__(self, circuit: Circuit, register: Register, now: int, levels: str = "") -> None:
        self.circuit, self.register, self.now = circuit, register, now
        self.reporting_at = now
        """Later than `now` while the board catches up on readings that were held back."""
        levels = levels or "1".ljust(len(circuit.elements), "?")
        self.wires: list[bool | None] = list(chain.from_iterable(map(_CELLS.__getitem__, levels)))
        self.blockers = [ALWAYS] * len(self.wires)
        self.measured: dict[str, Value] = {}
        self.memory: dict[int, Any] = {}
        """By cell. Values are JSON and are replaced, never changed, so saving needs no copy."""
        self.deadlines: dict[int, int] = {}
        self.backdated: dict[int, int] = {}
        """When the condition behind a wire began, for wires that a delay made true in this step."""
        self.picture: Picture | None = None
        """The yard and its trains, on the board that follows them."""
        self.dropped_together: list[str] = []
        """The inputs that last did."""
        self.due = FAR_OFF
        """No timer runs out before this. Until then, advancing the board is only setting `now`."""
        self._timers: list[tuple[int, int]] = []
        self._woken: list[int] = []
        self._edges: list[int] = []
        self._wakes, self._elements = circuit.wakes, circuit.elements
        self._edge_of = circuit.edges
        self._followed: frozenset[str] = frozenset()
        self._relays, self._gauges = circuit.relays, circuit.gauges

    @property
    def at(self) -> int:
        return max(self.now, self.reporting_at)

    def levels(self) -> str:
        return "".join(map(_LETTERS.__getitem__, self.wires[::4]))

    # What the outside does to the board.

    def take(self, name: str, value: Value, stated: bool = False) -> None:
        """Apply a reading at `now`."""
        if name in self._followed:
            self._follow(name, value, stated)
        cell = self._relays.get(name)
        if cell is not None:
            if value is not True and value is not False and value is not None:
                self._change(cell, None, stated)
                self._fail(cell, f"{name} is a measurement, not a relay", users_only=True)
            elif stated:
                self._change(cell, value, stated)
            else:
                self.set(cell, value)
        if self._woken or self._edges or self.backdated:
            self._settle()
        if name in self._gauges:
            self._measure(name, value, stated)

    def advance(self, time: int) -> None:
        timers = self._timers
        while timers and timers[0][0] <= time:
            deadline, cell = heappop(timers)
            if self.deadlines.get(cell) == deadline:
                del self.deadlines[cell]
                self.now = deadline
                self.circuit.elements[cell >> 2].expire(self)
                self._settle()
        self.now, self.due = time, timers[0][0] if timers else FAR_OFF

    def next_deadline(self) -> int | None:
        urgent = self.circuit.urgent
        return min((time for cell, time in self.deadlines.items() if cell in urgent), default=None)

    def switch_on(self, values: dict[str, Value]) -> None:
        """Work out every cell from the inputs and from memory. None of it is a change."""
        for name, cell in self.circuit.relays.items():
            if isinstance(value := values.get(name), bool):
                self.set(cell, value)
        for name, gauges in self.circuit.gauges.items():
            if not isinstance(value := values.get(name), bool):
                self.measured[name] = value
                for gauge in gauges:
                    self.set(gauge.cell, gauge.reads(value))
        self._woken[:] = range(0, len(self.wires), 4)
        self._settle()

    def _follow(self, name: str, value: Value, stated: bool) -> None:
        """Give a reading to the train follower, on the board that has one."""

    def _change(self, cell: int, value: bool | None, stated: bool) -> None:
        if self.wires[cell] is not value:
            if stated:
                # Nobody saw it change, so for all that the rules know it was unknown meanwhile.
                self.set(cell, None)
                self._settle()
            self.set(cell, value)
            self._settle()

    def _measure(self, name: str, value: Value, stated: bool) -> None:
        gauges = self.circuit.gauges[name]
        if isinstance(value, bool):
            value = None
            for gauge in gauges:
                self._fail(gauge.cell, f"{name} is a relay, not a measurement", users_only=True)
        self.measured[name] = value
        for gauge in gauges if stated else ():
            if self.wires[gauge.cell] is not gauge.reads(value):
                self._change(gauge.cell, None, stated=False)
        for gauge in gauges:
            self.set(gauge.cell, gauge.reads(value))
        self._settle()

    def _settle(self) -> None:
        woken, elements, last = self._woken, self._elements, None
        while woken:
            element = elements[heappop(woken) >> 2]
            if element is not last:
                last = element
                try:
                    element.step(self)
                except Exception as error:
                    if self._fail(element.cell, f"{type(error).__name__}: {error}"):
                        _log.exception("A rule has failed and is switched off")
        edges = self._edges
        while edges:
            self.wires[edges.pop()] = False
        if self.backdated:
            self.backdated.clear()

    def _fail(self, cell: int, reason: str, users_only: bool = False) -> bool:
        """Switch off the rules that depend on a cell. One odd reading must not stop a B7 rule."""
        rules = [
            element.rule.name
            for element in self.circuit.downstream(cell)
            if isinstance(element, Annunciator)
            and not (users_only and element.rule.builtin)
            and not self.register.is_off(element.rule.name)
        ]
        for rule in rules:
            self.register.switch_off(rule, reason, self.now, self.at)
        return bool(rules)

    # What elements do to the board.

    def set(self, cell: int, value: bool | None) -> None:
        wires = self.wires
        was = wires[cell]
        if was is value:
            return
        if value is None or was is None:
            wires[cell : cell + 4] = _CELLS[_LETTERS[value]]
            for reader in self.circuit.readers.get(cell, ()):
                heappush(self._woken, reader)
            return
        back = cell + 1
        wires[cell], wires[back] = value, was
        wire = cell if value else back
        if edge := self._edge_of[wire]:
            wires[edge] = True
            self._edges.append(edge)
        blockers = self.blockers
        for port in self._wakes[wire]:
            if wires[blockers[port]] is not False:
                heappush(self._woken, port)

    def fire(self, cell: int, began: int) -> None:
        """Send an event from a cell that stays false."""
        if began != self.now:
            self.backdated[cell] = began
        self.wires[cell + EDGE] = True
        self._edges.append(cell + EDGE)
        for port in self._wakes[cell]:
            if self.wires[self.blockers[port]] is not False:
                heappush(self._woken, port)

    def any_of(self, wires: Wires) -> bool | None:
        found: bool | None = False
        for wire in wires:
            value = self.wires[wire]
            if value:
                return True
            if value is None:
                found = None
        return found

    def began(self, wires: Wires) -> int:
        """When the condition began that has just made one of `wires` true."""
        if not self.backdated:
            return self.now
        began = self.now
        for wire in wires:
            if (since := self.backdated.get(wire & ~EDGE, began)) < began:
                began = since
        return began

    def start_timer(self, cell: int, deadline: int) -> None:
        # Never due at once: the outcome would depend on whether `advance` came before a reading.
        if deadline <= self.now:
            deadline = self.now + 1
        self.deadlines[cell] = deadline
        heappush(self._timers, (deadline, cell))
        if deadline < self.due:
            self.due = deadline
        if len(self._timers) > 2 * len(self.deadlines) + 1000:  # most have been cancelled
            self._timers[:] = [(time, cell) for cell, time in self.deadlines.items()]
            heapify(self._timers)
