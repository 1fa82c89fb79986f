"""Where one logger's rows are a continuous history, and what its inputs were when each part began.

An export lists changes, so a relay whose first row is UP was down until then. Only an instant that
states many inputs at once gives states: a log's opening, or a logger's restart. The history breaks
where rows were lost: before a restatement that disagrees with what was known, or in a long silence.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from runtime import clock
from stations.readings import Value

MANY_INPUTS = 10
_NEARLY_ALL = 0.8
_SAME_INSTANT = 100
"""A logger states its inputs sixteen to a record, and the records' times may differ a little."""
_LONGEST_STATEMENT = 2 * clock.SECOND
SILENCE = 10 * clock.MINUTE
"""A shorter pause is never taken for lost rows."""
_LONG_SILENCE = (2 * clock.HOUR, clock.DAY)
_TIMES_THE_USUAL_PAUSE = 500

LoggedRow = tuple[int, int, Value]
"""Time, the input's index, state."""


class Break(NamedTuple):
    after: int
    resumes: int
    lost: bool
    """The rows show that changes were missed. Otherwise the silence is only suspiciously long."""


@dataclass
class Continuity:
    opens: int = 0
    statements: list[list[int]] = field(default_factory=list)
    """For each, the times of its rows. They give states, and are no changes."""
    breaks: list[Break] = field(default_factory=list)


class Survey:
    """Is given one logger's rows, oldest first, and finds its statements and breaks."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._enough = max(2, min(MANY_INPUTS, _NEARLY_ALL * inputs))
        self._found = Continuity()
        self._known: dict[int, LoggedRow] = {}
        self._instant: list[LoggedRow] = []
        self._previous: int | None = None
        self._rows = 0
        self._silences: list[tuple[int, int]] = []
        self._missed: dict[tuple[int, int], set[int]] = {}
        """For a silence, the inputs whose next row repeats the state that they had before it."""

    def take(self, row: LoggedRow) -> None:
        instant = self._instant
        if instant and (
            row[0] - instant[-1][0] > _SAME_INSTANT or row[0] - instant[0][0] > _LONGEST_STATEMENT
        ):
            self._close_instant()
        instant.append(row)

    def result(self) -> Continuity:
        self._close_instant()
        found = self._found
        taken = {one.after for one in found.breaks}
        quiet = sum(end - start for start, end in self._silences if end - start > _LONG_SILENCE[0])
        usual = ((self._previous or 0) - found.opens - quiet) / self._rows
        if self._rows < 100:  # too few to tell how busy the station is
            usual = clock.DAY
        too_long = min(max(_LONG_SILENCE[0], usual * _TIMES_THE_USUAL_PAUSE), _LONG_SILENCE[1])
        for start, end in self._silences:
            lost = len(self._missed.get((start, end), ())) > 1
            if start not in taken and (lost or end - start > too_long):
                found.breaks.append(Break(start, end, lost))
        found.breaks.sort()
        return found

    def _close_instant(self) -> None:
        instant, known, previous = self._instant, self._known, self._previous
        first = instant[0][0]
        if previous is None:
            self._found.opens = first
        elif first - previous > SILENCE:
            self._silences.append((previous, first))
        stated = len(instant) >= self._enough and self._note_statement()
        for row in instant:
            was = known.get(row[1])
            if was and was[2] is row[2] and row[2] is not None and not stated:
                self._note_missed_change(row[1], was[0], row[0])
            known[row[1]] = row
        self._rows += len(instant)
        self._previous = instant[-1][0]
        instant.clear()

    def _note_statement(self) -> bool:
        instant, known, previous = self._instant, self._known, self._previous
        states = {index: value for _, index, value in reversed(instant)}
        relays = {index: value for index, value in states.items() if type(value) is bool}
        fresh = [value for index, value in relays.items() if index not in known]
        same = sum(index in known and known[index][2] is relays[index] for index in relays)
        differ = sum(index in known and known[index][2] is (not relays[index]) for index in relays)
        if previous is None:
            # In a short export a few changes, close together, may be nearly all of its inputs.
            at_once = {index for time, index, _ in instant if time == instant[0][0]}
            stated = len(states) >= MANY_INPUTS or len(at_once) > max(1, min(4, self._inputs / 2))
        else:
            restated = same > 0 and same + len(fresh) >= differ / 2 and len(relays) >= self._enough
            # Another logger's opening. A lost feed drops as many, but all one way.
            opened = len(fresh) >= max(MANY_INPUTS, self._inputs / 10, differ) and len({*fresh}) > 1
            stated = restated or opened
            if restated and differ:
                self._found.breaks.append(Break(previous, instant[0][0], lost=True))
        if stated:
            self._found.statements.append(sorted({row[0] for row in instant}))
        return stated

    def _note_missed_change(self, index: int, since: int, time: int) -> None:
        silences = self._silences
        between = silences[bisect_left(silences, (since,)) : bisect_right(silences, (time,))]
        if between:
            longest = max(between, key=lambda silence: silence[1] - silence[0])
            self._missed.setdefault(longest, set()).add(index)


class Inference:
    """Is given the same rows again, and works out the states at the edges of each unbroken part."""

    def __init__(self, continuity: Continuity) -> None:
        self._inferred: list[LoggedRow] = []
        self._breaks = continuity.breaks[::-1]
        self._statements = continuity.statements[::-1]
        self._opens = continuity.opens
        self._states: dict[int, Value] = {}
        self._carried: dict[int, Value] = {}
        """States from before a silence, which hold after it unless a row says otherwise."""

    def take(self, row: LoggedRow) -> None:
        time, index, value = row
        if self._breaks and time > self._breaks[-1].after:
            self._break(self._breaks.pop())
        if index not in self._states:
            self._carried.pop(index, None)
            while self._statements and self._statements[-1][-1] < time:
                self._statements.pop()
            stated = self._statements and self._statements[-1][0] <= time
            if type(value) is bool and not stated:
                self._inferred.append((self._opens - 1, index, not value))
        self._states[index] = value

    def result(self) -> list[LoggedRow]:
        self._carry_over()
        return self._inferred

    def _break(self, at: Break) -> None:
        self._carry_over()
        held = self._carried | self._states
        self._inferred += ((at.after + 1, index, None) for index in held)
        self._carried = {} if at.lost else held
        self._states, self._opens = {}, at.resumes

    def _carry_over(self) -> None:
        self._inferred += ((self._opens - 1, *state) for state in self._carried.items())
