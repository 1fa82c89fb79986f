"""One station's rules, running. They believe every reading."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from alarms.engine.annunciator import Annunciator
from alarms.engine.board import Board
from alarms.engine.circuit import Circuit, cell_of
from alarms.engine.findings import Finding, Register, failure_key
from alarms.engine.following import FollowingBoard
from alarms.engine.guard import Guard
from alarms.engine.logic import And, Until
from alarms.engine.timing import Held
from alarms.engine.wiring import Wiring
from stations.readings import Value


class RunningRules:
    """What they find goes into `register`."""

    take: Callable[[int, str, Value, bool], None]
    """A reading's four fields, once the rules have started and been advanced to its time."""

    def __init__(self, wiring: Wiring, state: Mapping[str, Any] | None = None) -> None:
        self._wiring = wiring
        self.register = Register(state["standing"] if state else None)
        self.latest: dict[str, Value] = dict(state["inputs"]) if state else {}
        self.clock: int | None = state["clock"] if state else None
        if state and self.clock is not None:
            self._resume(state, self.clock)

    def advance(self, time: int) -> None:
        """Run the timers that are due by `time`, which is later than `clock`."""
        self.clock = time
        self._guard.advance(time)

    def is_blind_to(self, name: str) -> bool:
        """Whether an input means nothing for now, as when its supply is lost."""
        return self._guard.is_blind_to(name)

    def finish(self) -> None:
        """The log has ended: judge the last 2 s too, without waiting to see a supply fail."""
        if self.clock is not None:
            self._guard.finish(self.clock)

    def next_deadline(self) -> int | None:
        """When `advance` might next find something, if no reading comes first."""
        return None if self.clock is None else self._guard.next_deadline()

    def state(self) -> dict[str, Any]:
        state: dict[str, Any] = {
            "clock": self.clock,
            "inputs": dict(self.latest),
            "standing": self.register.saved(),
        }
        if self.clock is not None:
            state["wiring"] = self._wiring.fingerprint
            state["power"] = self._guard.saved()
            state["prompt"], state["guarded"] = _saved(self._prompt), _saved(self._guarded)
            state["layout"] = self._wiring.layout_fingerprint
            state["trains"] = self._guarded.saved_trains()
        return state

    def start(self, time: int) -> None:
        wiring, self.clock = self._wiring, time
        self._prompt = Board(wiring.prompt, self.register, time)
        self._guarded = FollowingBoard(wiring.guarded, self.register, time, "", wiring.layout)
        self._guard = Guard(wiring, self._prompt, self._guarded, self.latest)
        self.take = self._guard.take
        self._switch_on(time)

    def _resume(self, state: Mapping[str, Any], clock: int) -> None:
        wiring, register = self._wiring, self.register
        same = state["wiring"] == wiring.fingerprint
        prompt, guarded = (
            (state[own]["now"], state[own]["levels"] if same else "")
            for own in ("prompt", "guarded")
        )
        self._prompt = Board(wiring.prompt, register, *prompt)
        self._guarded = FollowingBoard(wiring.guarded, register, *guarded, wiring.layout)
        self._restore(self._prompt, state, "prompt", same)
        self._restore(self._guarded, state, "guarded", same)
        if state.get("layout") == wiring.layout_fingerprint:
            self._guarded.resume(state["trains"])
        self._guard = Guard(wiring, self._prompt, self._guarded, self.latest, state["power"])
        self.take = self._guard.take
        if not same:
            self._prompt.reporting_at = self._guarded.reporting_at = clock
            self._switch_on(clock)

    def _restore(self, board: Board, state: Mapping[str, Any], own: str, same: bool) -> None:
        saved = state[own]
        board.reporting_at = saved["reporting_at"]
        board.measured = dict(saved["measured"]) if same else {}
        cells = board.circuit.cells
        # In new wiring a rule may have moved to the other circuit, with what it remembers.
        for source in [saved] if same else [state["prompt"], state["guarded"], saved]:
            board.memory.update(
                (cells[k], kept) for k, kept in source["memory"].items() if k in cells
            )
            for key, deadline in source["deadlines"].items():
                if key in cells:
                    board.start_timer(cells[key], deadline)

    def _switch_on(self, clock: int) -> None:
        wiring, register = self._wiring, self.register
        kept = {*wiring.prompt.cells, *wiring.guarded.cells, *map(failure_key, wiring.refused)}
        for key in register.standing.keys() - kept:
            register.end(key, clock, clock)
        for rule, error in wiring.refused.items():
            register.switch_off(rule, error.reason, clock, clock)
        for board in (self._prompt, self._guarded):
            for key, finding in register.standing.items():
                if key in board.circuit.cells:
                    _keep_standing(board, board.circuit.cells[key], finding)
        self._guard.switch_on()


def _keep_standing(board: Board, cell: int, finding: Finding) -> None:
    """A release may word a rule anew. Its latches never saw what raised this, so set them."""
    annunciator = board.circuit.elements[cell >> 2]
    if not isinstance(annunciator, Annunciator):
        return
    if annunciator.rule.builtin or annunciator.rule.version == finding.rule_version:
        latches = list(_latches(board.circuit, annunciator.condition))
        if board.memory.keys().isdisjoint(latches):
            board.memory.update(dict.fromkeys(latches, True))


def _latches(circuit: Circuit, wire: int) -> Iterator[int]:
    """Those of which any one would make the wire true, given time."""
    element, front = circuit.elements[wire >> 2], wire == cell_of(wire)
    if isinstance(element, Until) and front:
        yield element.cell
    elif isinstance(element, Held) and front:
        yield from _latches(circuit, element.condition)
    elif isinstance(element, And) and not front:
        for opposite in element.opposites:
            yield from _latches(circuit, opposite)


def _saved(board: Board) -> dict[str, Any]:
    keys = board.circuit.keys
    return {
        "now": board.now,
        "reporting_at": board.reporting_at,
        "levels": board.levels(),
        "measured": dict(board.measured),
        "memory": {keys[cell >> 2]: kept for cell, kept in board.memory.items()},
        "deadlines": {keys[cell >> 2]: time for cell, time in board.deadlines.items()},
    }
