"""Orders a yard's lines from top to bottom, so that few turnouts cross a line on their way."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from random import Random
from typing import NamedTuple

_WORK = 600_000
"""A bound on the search, in steps and not in seconds, so that a yard always draws the same."""
_MOST_TRIES = 150


class Span(NamedTuple):
    left: int
    right: int

    def meets(self, other: "Span") -> bool:
        return self.left < other.right and other.left < self.right


class Turnout(NamedTuple):
    """A way from one line to another, and the stretch of the drawing in which it slants."""

    one: int
    other: int
    span: Span


_Hazards = Counter[tuple[int, int, int]]
"""(a, b, c) to the number of crossings there are if line b lies between lines a and c."""


def stack(lines: Sequence[Span], turnouts: Sequence[Turnout]) -> list[int]:
    """Indexes of `lines`, top first: an iterated local search from the order given."""
    hazards = Counter(
        (turnout.one, index, turnout.other)
        for turnout in turnouts
        for index, line in enumerate(lines)
        if index not in (turnout.one, turnout.other) and line.meets(turnout.span)
    )
    around: list[_Hazards] = [Counter() for _ in lines]
    for hazard, count in hazards.items():
        for line in hazard:
            around[line][hazard] = count

    chance = Random(0)
    best = list(range(len(lines)))
    fewest = _crossings(best, hazards)
    for attempt in range(min(_MOST_TRIES, _WORK // (len(lines) ** 2 + 3 * len(hazards) + 1))):
        if not fewest:
            break
        order = _shaken(best, chance) if attempt else list(best)
        count, before = _crossings(order, hazards), None
        while count != before:
            for line in list(order):
                _move_to_best_place(line, order, around[line])
            count, before = _crossings(order, hazards), count
        if count <= fewest:
            best, fewest = order, count
    return best


def _crossings(order: list[int], hazards: _Hazards) -> int:
    level = {line: index for index, line in enumerate(order)}
    return sum(
        n for (a, b, c), n in hazards.items() if (level[a] < level[b]) == (level[b] < level[c])
    )


def _shaken(order: list[int], chance: Random) -> list[int]:
    """With a run of lines turned over and put elsewhere, which no single move can do."""
    first, last = sorted(chance.sample(range(len(order) + 1), 2))
    rest = order[:first] + order[last:]
    at = chance.randint(0, len(rest))
    return rest[:at] + order[first:last][::-1] + rest[at:]


def _move_to_best_place(line: int, order: list[int], hazards: _Hazards) -> None:
    was = order.index(line)
    del order[was]
    level = {other: index for index, other in enumerate(order)}
    steps = [0] * (len(order) + 1)  # how the cost changes from each place to the next one down
    for (a, b, c), count in hazards.items():
        if line == b:
            upper, lower = sorted((level[a], level[c]))
            steps[upper + 1] += count
            steps[lower + 1] -= count
        else:
            partner = c if line == a else a
            steps[level[b] + 1] += count if level[partner] < level[b] else -count
    costs = list(accumulate(steps))
    order.insert(min(range(len(costs)), key=lambda at: (costs[at], abs(at - was))), line)
