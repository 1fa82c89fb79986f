"""Each point's track and legs: trains take one way through that track or another as it lies."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations
from statistics import median

from imports.learning.evidence import USUALLY, Seen, commonest
from imports.learning.history import History, between
from imports.learning.joints import Occupation, Traffic
from stations.plan import Plan, Point, PointEnd, name_key

_LONGEST_THROW_MS = 30_000

_Way = frozenset[str | None]
"""The two tracks that a train went between. None is unmonitored line."""


class Blades:
    """How one point lay."""

    def __init__(self, plan: Plan, point: Point, history: History) -> None:
        self._sides = {
            position: list(history.each_of(plan.detection(point, role)))
            for position, role in (("normal", "NWKR"), ("reverse", "RWKR"))
        }
        self.moves = sorted(t for side in self._sides.values() for end in side for t in end.drops)

    def lie(self, time: int) -> str | None:
        for position, ends in self._sides.items():
            if ends and all(end.at(time) for end in ends):
                return position
        missing = [position for position, ends in self._sides.items() if not ends]
        known = any(end.at(time) is False for ends in self._sides.values() for end in ends)
        return missing[0] if len(missing) == 1 and known else None

    def operating_time(self) -> Seen[float] | None:
        """From the loss of one detection to the last end's gain of the other, in seconds."""
        taken = []
        for leaving, reaching in permutations(self._sides.values()):
            lost = sorted(time for end in leaving for time in end.drops)
            gained = sorted(time for end in reaching for time in end.picks)
            for time in (t for t in gained if all(end.at(t) for end in reaching)):
                if began := between(lost, time - _LONGEST_THROW_MS, time):
                    taken.append(time - began[-min(len(leaving), len(began))])
        if not taken:
            return None
        usual = median(taken)
        near = sum(abs(each - usual) <= max(1000, usual / 4) for each in taken)
        return Seen(round(usual / 1000, 1), near, len(taken) - near)


@dataclass(frozen=True)
class _Claim:
    point: str
    end: Seen[PointEnd]
    lies: dict[_Way, str]


def place_points(blades: dict[str, Blades], traffic: Traffic) -> dict[str, list[Seen[PointEnd]]]:
    claims = {}
    for track in traffic.occupations:
        if len(ways := _ways(traffic, track)) > 1:
            found = (_claim(name, each, track, ways) for name, each in blades.items())
            claims[track] = list(filter(None, found))
    ends: dict[str, list[Seen[PointEnd]]] = defaultdict(list)
    for track in sorted(claims, key=lambda track: len(claims[track])):
        for claim in _needed(track, claims[track], ends):
            ends[claim.point].append(claim.end)
    return {
        name: sorted(each, key=lambda end: end.what.track) for name, each in ends.items() if each
    }


def _ways(traffic: Traffic, track: str) -> dict[_Way, list[Occupation]]:
    ways = defaultdict(list)
    for each in traffic.occupations[track]:
        way = frozenset((each.came_from, each.went_to))
        if len(way) == 2 and (None not in way or (each.outside and track in traffic.boundaries)):
            ways[way].append(each)
    return ways


def _claim(
    name: str, blades: Blades, track: str, ways: dict[_Way, list[Occupation]]
) -> _Claim | None:
    """It lay one way for all trains on one way, the other for another, and moved under none."""
    if not blades.moves:
        return None
    lies = {}
    for way, trains in ways.items():
        lay = commonest(blades.lie(each.start) for each in trains)
        if lay and lay.what and lay.share >= USUALLY:
            lies[way] = Seen(lay.what, lay.times, lay.otherwise)
    forks = [
        (normal, reverse)
        for normal, reverse in permutations(lies, 2)
        if (lies[normal].what, lies[reverse].what) == ("normal", "reverse") and normal & reverse
    ]
    if not forks:
        return None
    trains = [each for way in ways.values() for each in way]
    moved = sum(bool(between(blades.moves, each.start, each.end - 2500)) for each in trains)
    if moved > len(trains) * (1 - USUALLY):
        return None
    normal, reverse = max(forks, key=lambda fork: sorted(lies[way].times for way in fork))
    (toe,), (straight,), (turning,) = normal & reverse, normal - reverse, reverse - normal
    times = lies[normal].times + lies[reverse].times
    against = lies[normal].otherwise + lies[reverse].otherwise + moved
    end = Seen(PointEnd(track, toe, straight, turning), times, against)
    return _Claim(name, end, {way: lay.what for way, lay in lies.items()})


def _needed(
    track: str, claims: list[_Claim], placed: dict[str, list[Seen[PointEnd]]]
) -> Iterator[_Claim]:
    """The fewest that account for the ways. Of two that do so equally well, neither is taken."""

    def doubt(claim: _Claim) -> tuple[bool, bool, int]:
        ends = [each.what for each in placed.get(claim.point, ())]
        elsewhere = bool(ends) and all(end.reverse != track for end in ends)
        number = name_key(claim.point)
        named = (
            name_key(track).startswith(number) and not name_key(track)[len(number) :][:1].isdigit()
        )
        return not named, elsewhere, claim.end.otherwise

    def parts(claim: _Claim) -> set[frozenset[_Way]]:
        pairs = combinations(claim.lies, 2)
        return {frozenset((a, b)) for a, b in pairs if a & b and claim.lies[a] != claim.lies[b]}

    ranked = sorted((doubt(claim), claim.point, claim) for claim in claims)
    parted: set[frozenset[_Way]] = set()
    for rank, _, claim in ranked:
        rivals = [
            c for r, _, c in ranked if r == rank and c is not claim and parts(c) == parts(claim)
        ]
        if parts(claim) - parted and not rivals:
            yield claim
        parted |= parts(claim)
