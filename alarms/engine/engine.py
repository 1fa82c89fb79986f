"""One station's rules, running."""

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any

from alarms.engine.board import Board
from alarms.engine.circuit import Circuit
from alarms.engine.findings import Finding, Register, failure_key
from alarms.engine.power import PowerGuard
from alarms.engine.wiring import wiring_for
from alarms.rulebook import Rulebook
from stations.plan import Plan
from stations.readings import Reading, Value

STATE_FORMAT = 1


class Engine:
    """The findings depend on the readings alone: not on batches, `advance` calls or restarts.

    `state` may come from another plan or rulebook. Inputs then carry over by name, whatever is
    unchanged in a rule keeps its state, and the findings of rules that have gone end.
    """

    def __init__(
        self, plan: Plan, rulebook: Rulebook, state: Mapping[str, Any] | None = None
    ) -> None:
        if state and state["format"] != STATE_FORMAT:
            raise ValueError(f"engine state of format {state['format']} is from a later release")
        self._wiring = wiring_for(plan, rulebook)
        self._register = Register(state["standing"] if state else None)
        self._latest: dict[str, Value] = dict(state["inputs"]) if state else {}
        self._clock: int | None = state["clock"] if state else None
        if state and self._clock is not None:
            self._resume(state, self._clock)

    def feed(self, readings: Iterable[Reading]) -> None:
        """In time order. One that is older than the engine's clock is taken to happen now."""
        latest, prompt_inputs = self._latest, self._wiring.prompt.inputs
        for time, name, value, stated in readings:
            clock = self._clock
            if clock is None:
                self._start(time)
            elif time > clock:
                self._clock = time
                self._prompt.advance(time)
                self._guard.advance(time)
            else:
                time = clock
            if type(value) is float and not isfinite(value):
                value = None
            was, latest[name] = latest.get(name), value
            if was is value and type(value) is bool:
                continue  # as most of a snapshot is
            if name in prompt_inputs:
                self._prompt.take(name, value, stated)
            self._guard.take(time, name, value, stated, was)

    def advance(self, time: int) -> None:
        """Run the timers that are due by `time`."""
        if self._clock is not None and time > self._clock:
            self._clock = time
            self._prompt.advance(time)
            self._guard.advance(time)

    def finish(self) -> None:
        """The log has ended: judge the last 2 s too, without waiting to see a supply fail."""
        if self._clock is not None:
            self._guard.finish(self._clock)

    def next_deadline(self) -> int | None:
        """When `advance` might next find something, if no reading comes first."""
        if self._clock is None:
            return None
        deadlines = (self._prompt.next_deadline(), self._guard.next_deadline())
        return min((deadline for deadline in deadlines if deadline is not None), default=None)

    def drain(self) -> list[Finding]:
        """The findings that are new or changed since the last call, each as it now is."""
        changed, self._register.changed = self._register.changed, {}
        return sorted(changed.values(), key=lambda finding: (finding.at, finding.identity))

    def standing(self) -> list[Finding]:
        return sorted(self._register.standing.values(), key=lambda finding: finding.identity)

    def state(self) -> dict[str, Any]:
        """All that is needed to carry on, as JSON. Findings not yet drained are not in it."""
        state: dict[str, Any] = {
            "format": STATE_FORMAT,
            "clock": self._clock,
            "inputs": dict(self._latest),
            "standing": self._register.saved(),
        }
        if self._clock is not None:
            state["wiring"] = self._wiring.fingerprint
            state["power"] = self._guard.saved()
            state["prompt"], state["guarded"] = _saved(self._prompt), _saved(self._guarded)
        return state

    def _start(self, time: int) -> None:
        self._clock = time
        self._prompt = Board(self._wiring.prompt, self._register, time)
        self._guarded = Board(self._wiring.guarded, self._register, time)
        self._guard = PowerGuard(self._wiring, self._guarded, self._latest)
        self._switch_on(time)

    def _resume(self, state: Mapping[str, Any], clock: int) -> None:
        same = state["wiring"] == self._wiring.fingerprint
        self._prompt = self._restored(self._wiring.prompt, state, "prompt", same)
        self._guarded = self._restored(self._wiring.guarded, state, "guarded", same)
        self._guard = PowerGuard(self._wiring, self._guarded, self._latest)
        self._guard.restore(state["power"])
        if not same:
            self._guarded.reporting_at = clock
            self._switch_on(clock)

    def _restored(self, circuit: Circuit, state: Mapping[str, Any], own: str, same: bool) -> Board:
        saved = state[own]
        board = Board(circuit, self._register, saved["now"], saved["levels"] if same else "")
        board.reporting_at = saved["reporting_at"]
        board.measured = dict(saved["measured"]) if same else {}
        cells = circuit.cells
        # In new wiring a rule may have moved to the other circuit, with what it remembers.
        for source in [saved] if same else [state["prompt"], state["guarded"], saved]:
            board.memory.update(
                (cells[k], kept) for k, kept in source["memory"].items() if k in cells
            )
            for key, deadline in source["deadlines"].items():
                if key in cells:
                    board.start_timer(cells[key], deadline)
        return board

    def _switch_on(self, clock: int) -> None:
        wiring, register = self._wiring, self._register
        kept = {*wiring.prompt.cells, *wiring.guarded.cells, *map(failure_key, wiring.refused)}
        for key in register.standing.keys() - kept:
            register.end(key, clock, clock)
        for rule, error in wiring.refused.items():
            register.switch_off(rule, error.reason, clock, clock)
        self._prompt.switch_on(self._latest)
        self._guarded.switch_on(self._guard.seen_by_board())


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
