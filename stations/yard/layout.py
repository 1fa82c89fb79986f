"""Gives every place of a network its spot, and every rail its course."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import copysign, sqrt
from statistics import fmean
from typing import NamedTuple

from stations.plan import Plan
from stations.yard.indications import Wiring
from stations.yard.measures import ROW, SLANT, Spot, text_width
from stations.yard.network import Network, Rail
from stations.yard.overrides import Overrides
from stations.yard.spacing import Tie, space_out
from stations.yard.stacking import Span, Turnout, stack
from stations.yard.symbols import signal_length

_GRID = 8
_CLEARANCE = 48
"""Between lines that share a row."""


@dataclass(frozen=True)
class Layout:
    spots: dict[str, Spot]
    courses: dict[Rail, list[Spot]]


class _Way(NamedTuple):
    """From one line to another: a turnout, or all the rails of a crossover."""

    rails: list[Rail]

    @property
    def left(self) -> str:
        return self.rails[0].left

    @property
    def right(self) -> str:
        return self.rails[-1].right

    @property
    def is_crossover(self) -> bool:
        return len(self.rails) > 1


def lay_out(plan: Plan, network: Network, wiring: Wiring, overrides: Overrides) -> Layout:
    yard = _Yard(plan, network, wiring)
    spots: dict[str, Spot] = {}
    top = 0
    for lines, ways in yard.parts():
        columns, rows = yard.arrange(lines, ways)
        for line, row in zip(lines, rows, strict=True):
            spots |= {place: (columns[place], ROW * (top + row)) for place in line}
        top += max(rows) + 1
    if _runs_on_the_right(network, spots) != overrides.upside_down:
        spots = {place: (x, ROW * (top - 1) - y) for place, (x, y) in spots.items()}
    spots |= {place: spot for place, spot in overrides.places.items() if place in spots}

    slanting = set()
    for way in filter(lambda way: way.is_crossover, yard.ways):
        (x, y), (far_x, far_y) = spots[way.left], spots[way.right]
        # Joints keep off the middle, where the other half of a scissors crosses.
        shares = [0.5] if len(way.rails) == 2 else [0.27, 0.73]
        for rail, share in zip(way.rails, shares, strict=False):
            between = x + (far_x - x) * share, y + (far_y - y) * share
            spots[rail.right] = overrides.places.get(rail.right, between)
        slanting.update(way.rails)
    courses = {rail: _course(rail, spots, rail in slanting) for rail in network.rails}
    return Layout(spots, courses)


def _runs_on_the_right(network: Network, spots: dict[str, Spot]) -> bool:
    """Trains keep left, so of a double line the upper one should be signalled to the right."""
    levels: dict[bool, list[float]] = {True: [], False: []}
    for post in network.posts:
        levels[post.faces_right].append(spots[post.rail.end(post.at_right)][1])
    return all(levels.values()) and fmean(levels[True]) > fmean(levels[False]) + ROW / 2


def _course(rail: Rail, spots: dict[str, Spot], slanting: bool) -> list[Spot]:
    (x, y), (far_x, far_y) = start, end = spots[rail.left], spots[rail.right]
    level = abs(far_x - x) - abs(far_y - y) * SLANT / ROW
    if slanting or y == far_y or level <= 0:
        return [start, end]
    level = copysign(level, far_x - x)
    if rail.turns_at == rail.left:
        return [start, (far_x - level, far_y), end]
    if rail.turns_at == rail.right:
        return [start, (x + level, y), end]
    return [start, (x + level / 2, y), (far_x - level / 2, far_y), end]


class _Yard:
    """A network as straight lines, each a list of places, and the ways between them."""

    def __init__(self, plan: Plan, network: Network, wiring: Wiring) -> None:
        self._plan, self._network = plan, network
        self._rails_in = Counter(rail.track for rail in network.rails)
        self._gated = {gate.track for gate in plan.gates.values()}
        self._signal_room: dict[Rail, Counter[bool]] = defaultdict(Counter)
        for post in network.posts:
            self._signal_room[post.rail][post.faces_right] += signal_length(wiring, post.signal)

        self._onward = {rail.left: rail for rail in network.rails if not rail.turns_at}
        followers = {rail.right for rail in self._onward.values()}
        self.lines = [self._follow(place) for place in network.places if place not in followers]
        self.ways = [_Way([rail]) for rail in network.rails if rail.turns_at]
        self._find_crossovers()

    def _follow(self, place: str) -> list[str]:
        line = [place]
        while rail := self._onward.get(line[-1]):
            line.append(rail.right)
        return line

    def _find_crossovers(self) -> None:
        """A bare scrap of line between two turnouts needs no row: it slants with them."""
        line_of = {place: line[0] for line in self.lines for place in line}
        arriving = {way.right: way for way in self.ways}
        leaving = {way.left: way for way in self.ways}
        for line in list(self.lines):
            before, after = arriving.get(line[0]), leaving.get(line[-1])
            if not before or not after or len(line) > 2 or self._network.forks.keys() & line:
                continue
            middle = [self._onward[place] for place in line[:-1]]
            way = _Way([*before.rails, *middle, *after.rails])
            furnished = any(rail in self._signal_room for rail in way.rails) or any(
                self._plan.tracks[rail.track].berth or rail.track in self._gated for rail in middle
            )
            if not furnished and line_of[way.left] != line_of[way.right]:
                self.lines.remove(line)
                self.ways = [*(each for each in self.ways if each not in (before, after)), way]

    def parts(self) -> Iterator[tuple[list[list[str]], list[_Way]]]:
        """The parts of the yard that no rail joins, each with its longest line first."""
        line_of = {place: index for index, line in enumerate(self.lines) for place in line}
        joined = defaultdict(list)
        for way in self.ways:
            joined[line_of[way.left]].append((line_of[way.right], way))
            joined[line_of[way.right]].append((line_of[way.left], way))
        seen: set[int] = set()
        for first in sorted(range(len(self.lines)), key=lambda index: -len(self.lines[index])):
            if first in seen:
                continue
            part = [first]
            seen.add(first)
            for index in part:
                new = dict.fromkeys(other for other, _ in joined[index] if other not in seen)
                part += new
                seen.update(new)
            ways = [way for i in part for _, way in joined[i] if line_of[way.left] == i]
            yield [self.lines[index] for index in part], ways

    def arrange(self, lines: list[list[str]], ways: list[_Way]) -> tuple[dict[str, int], list[int]]:
        """Columns, rows to suit them, then columns again with room for the longer turnouts."""
        line_of = {place: index for index, line in enumerate(lines) for place in line}
        columns = self._columns(lines, [(way, SLANT) for way in ways], [])
        spans = [Span(columns[line[0]], columns[line[-1]]) for line in lines]
        turnouts = []
        for way in ways:
            left, right, turns_at = columns[way.left], columns[way.right], way.rails[0].turns_at
            if way.is_crossover:
                slant = Span(left, right)
            elif turns_at == way.left:
                slant, index = Span(left, left + SLANT), line_of[way.right]
                spans[index] = spans[index]._replace(left=left + SLANT - _GRID)
            else:
                slant, index = Span(right - SLANT, right), line_of[way.left]
                spans[index] = spans[index]._replace(right=right - SLANT + _GRID)
            turnouts.append(Turnout(line_of[way.left], line_of[way.right], slant))
        rows = _rows(spans, turnouts)

        in_rows = sorted(range(len(lines)), key=lambda index: (rows[index], spans[index]))
        neighbours = [
            (lines[a][-1], lines[b][0]) for a, b in pairwise(in_rows) if rows[a] == rows[b]
        ]
        runs = [SLANT * abs(rows[turnout.one] - rows[turnout.other]) for turnout in turnouts]
        for one, other in _scissors(turnouts):
            length = sum(turnouts[n].span.right - turnouts[n].span.left for n in (one, other))
            runs[one] = runs[other] = max(runs[one], length // 2)
        gaps = [(a, b, min(columns[b] - columns[a], 2 * SLANT + _CLEARANCE)) for a, b in neighbours]
        return self._columns(lines, list(zip(ways, runs, strict=True)), gaps), rows

    def _columns(
        self,
        lines: list[list[str]],
        slants: list[tuple[_Way, int]],
        gaps: list[tuple[str, str, int]],
    ) -> dict[str, int]:
        index = {place: n for n, place in enumerate(place for line in lines for place in line)}
        ties = [Tie(index[left], index[right], least, 0) for left, right, least in gaps]
        for rail in (self._onward[place] for line in lines for place in line[:-1]):
            ties.append(Tie(index[rail.left], index[rail.right], *self._length_and_pull(rail)))
        for way, run in slants:
            level, pull = (0, 40) if way.is_crossover else self._length_and_pull(way.rails[0])
            ties.append(Tie(index[way.left], index[way.right], run + level, pull))
        return dict(zip(index, space_out(len(index), ties), strict=True))

    def _length_and_pull(self, rail: Rail) -> tuple[int, int]:
        """The level length that a rail needs, and how it resists stretching: berths give first."""
        track = self._plan.tracks[rail.track]
        signals = max(self._signal_room.get(rail, {}).values(), default=0)
        if self._rails_in[rail.track] > 1:
            length, pull = (16 if rail.turns_at else 40) + signals, 8
        else:
            metres = min(track.length_m or 150, 1500)
            name = text_width(track.name) + 24 + (56 if track.name in self._gated else 0)
            length = max(int(6 * sqrt(metres)), name + signals, 280 if track.berth else 0)
            pull = 1 if track.berth else 2 if metres > 300 else 4
        return -(-length // _GRID) * _GRID, pull


def _scissors(turnouts: list[Turnout]) -> Iterator[tuple[int, int]]:
    """Pairs that cross each other between the same two lines; they look right at equal angles."""
    between: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index, turnout in enumerate(turnouts):
        for other in between[turnout.other, turnout.one]:
            if turnout.span.meets(turnouts[other].span):
                yield other, index
        between[turnout.one, turnout.other].append(index)


def _rows(spans: list[Span], turnouts: list[Turnout]) -> list[int]:
    order = stack(spans, turnouts)[::-1]  # so that a first loop lies above its main line
    level = {line: index for index, line in enumerate(order)}
    ties = [Tie(a, b, 1, 1) if level[a] < level[b] else Tie(b, a, 1, 1) for a, b, _ in turnouts]
    for index, upper in enumerate(order):
        room = Span(spans[upper].left - _CLEARANCE, spans[upper].right + _CLEARANCE)
        ties += [
            Tie(upper, lower, 1, 0) for lower in order[index + 1 :] if room.meets(spans[lower])
        ]
    return space_out(len(spans), ties)
