"""Which tracks join, and so the path of each train.

A train that goes from A to B drops A, drops B, clears A and clears B, in that order. So do two
trains by chance, and a long train on tracks that are not neighbours. But each occupation has only
one track before it and one after, so the pairs that explain most are taken first, and what they
explain is no longer evidence for any other.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush

from imports.learning.evidence import Seen
from imports.learning.history import Trace

_SHORTEST_MS = 2000
"""No train occupies a track, or leaves it to the next, so briefly."""
_TOGETHER_MS = 100
"""Tracks that drop or pick within this have failed together."""
_STANDS_MS = 60_000


@dataclass(eq=False, slots=True)
class Occupation:
    track: str
    start: int
    end: int
    before: "Occupation | None" = None
    after: "Occupation | None" = None
    outside: bool = False
    """Its train came from unmonitored line, or went there."""

    @property
    def came_from(self) -> str | None:
        return self.before.track if self.before else None

    @property
    def went_to(self) -> str | None:
        return self.after.track if self.after else None


Step = tuple[Occupation, Occupation]


@dataclass
class Traffic:
    occupations: dict[str, list[Occupation]]
    joints: dict[frozenset[str], int] = field(default_factory=dict)
    """How many trains crossed each."""
    boundaries: dict[str, Seen[bool]] = field(default_factory=dict)

    def neighbours(self, track: str) -> dict[str, int]:
        joints = self.joints.items()
        return {other: n for joint, n in joints if track in joint for other in joint - {track}}

    def trains_through(self, track: str) -> int:
        """Its crossings of joints, by trains that were also followed beyond that joint."""
        return sum(
            bool(each.before and each.before.before) + bool(each.after and each.after.after)
            for each in self.occupations[track]
        )

    def stands(self, track: str) -> int:
        """How many trains were wholly on it for a minute."""
        return sum(
            each.after.start - each.before.end > _STANDS_MS
            for each in self.occupations[track]
            if each.before and each.after
        )


def follow_trains(clear: Mapping[str, Trace]) -> Traffic:
    traffic = Traffic({name: list(_occupations(name, trace)) for name, trace in clear.items()})
    steps, direct = _possible_steps(traffic)
    taken = _explain(steps, direct)
    for (one, other), made in _without_chance(taken, traffic).items():
        joint = frozenset((one, other))
        traffic.joints[joint] = traffic.joints.get(joint, 0) + len(made)
    _without_leaps(traffic)
    for track in clear:
        _finish(traffic, track, clear)
    return traffic


def _occupations(track: str, clear: Trace) -> Iterator[Occupation]:
    """A loss of shunt does not divide one, and a flicker is none."""
    joined: list[list[int]] = []
    for start, end in clear.inverse.spells:
        if joined and start - joined[-1][1] < _SHORTEST_MS:
            joined[-1][1] = end
        else:
            joined.append([start, end])
    return (Occupation(track, start, end) for start, end in joined if end - start >= _SHORTEST_MS)


_Steps = dict[tuple[str, str], list[Step]]


def _possible_steps(traffic: Traffic) -> tuple[_Steps, _Steps]:
    """All that are in the right order, and those with no track habitually between."""
    steps: _Steps = defaultdict(list)
    passed: dict[tuple[str, str], list[list[str]]] = defaultdict(list)
    present: list[Occupation] = []
    every = (each for occupations in traffic.occupations.values() for each in occupations)
    for this in sorted(every, key=lambda each: each.start):
        present = [each for each in present if each.end > this.start]
        earlier = [
            each
            for each in present
            if min(this.start - each.start, this.end - each.end) > _TOGETHER_MS
        ]
        for at, one in enumerate(earlier):
            steps[one.track, this.track].append((one, this))
            between = [each.track for each in earlier[at + 1 :] if each.end > one.end]
            passed[one.track, this.track].append(between)
        present.append(this)
    direct: _Steps = {}
    for pair, found in steps.items():
        counts = Counter(track for between in passed[pair] for track in between)
        usual = {track for track, n in counts.items() if n >= max(2, 0.15 * len(found))}
        both = zip(found, passed[pair], strict=True)
        direct[pair] = [step for step, between in both if usual.isdisjoint(between)]
    return steps, direct


def _open(steps: list[Step]) -> list[Step]:
    return [(one, other) for one, other in steps if not one.after and not other.before]


def _explain(steps: _Steps, direct: _Steps) -> _Steps:
    def rank(pair: tuple[str, str]) -> tuple[int, float, tuple[str, str]]:
        left = _open(direct[pair])
        gaps = sum(other.start - one.start + other.end - one.end for one, other in left)
        return -len(left), gaps, pair

    waiting, taken = [rank(pair) for pair in direct], {}
    heapify(waiting)
    while waiting:
        was = heappop(waiting)
        pair = was[2]
        if (now := rank(pair)) != was:
            heappush(waiting, now)
        elif now[0]:
            taken[pair] = _open(steps[pair])
            for one, other in taken[pair]:
                one.after, other.before = other, one
    return taken


def _without_chance(taken: _Steps, traffic: Traffic) -> _Steps:
    """At the boundaries, one train leaves as another comes. Such a pair explains little of either.

    The weakest pairs are judged first, since each that goes leaves more unexplained.
    """
    kept = {}
    for (one, other), made in sorted(taken.items(), key=lambda pair: len(pair[1])):
        left = sum(not each.after for each in traffic.occupations[one])
        came = sum(not each.before for each in traffic.occupations[other])
        ran_on = any(first.before and second.after for first, second in made)
        rare = len(made) < 3 and len(made) * 5 < max(left, came)
        if len(made) >= min(left, came) and (ran_on or len(made) > 1) and not rare:
            kept[one, other] = made
        else:
            for first, second in made:
                first.after = second.before = None
    return kept


def _without_leaps(traffic: Traffic) -> None:
    """A track that once fails to drop must not join its two neighbours."""
    for joint, count in list(traffic.joints.items()):
        one, other = (traffic.neighbours(track) for track in joint)
        if any(count * 5 < min(one[via], other[via]) for via in one.keys() & other.keys()):
            del traffic.joints[joint]
            for track in joint:
                for each in traffic.occupations[track]:
                    if each.after and each.after.track in joint:
                        each.after.before, each.after = None, None


def _finish(traffic: Traffic, track: str, clear: Mapping[str, Trace]) -> None:
    """Trains that come from nowhere or go nowhere, with no neighbour occupied, mark a boundary."""
    neighbours = [clear[name] for name in traffic.neighbours(track)]

    def alone(time: int) -> bool:
        return all(each.at(time) for each in neighbours)

    for each in traffic.occupations[track]:
        if bool(each.before) != bool(each.after):
            each.outside = alone(each.end if each.before else each.start)
    count = sum(each.outside for each in traffic.occupations[track])
    if count >= (1 if len(neighbours) == 1 and count * 5 >= len(traffic.occupations[track]) else 2):
        traffic.boundaries[track] = Seen(True, count)
