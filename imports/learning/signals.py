"""Where each signal stands: the track whose drop puts it back, and the one its trains come from."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from imports.learning.evidence import Seen, commonest
from imports.learning.history import History, Trace
from imports.learning.joints import Occupation, Traffic
from stations.plan import Plan, Signal

_REPLACED_WITHIN_MS = (-100, 2500)
_LEAST_SHARE = 0.3
"""Of the times that it went back. A gate signal goes back for the road as often as for trains."""
_HIGHER_ASPECTS = ("HHR", "DR", "DECR")


@dataclass(frozen=True)
class Place:
    rear: str | None
    ahead: str


@dataclass(frozen=True)
class Post:
    place: Seen[Place]
    passings: list[Occupation]
    """Each train's occupation of the track ahead."""


class Arrivals:
    """Every occupation, in the order that they began."""

    def __init__(self, traffic: Traffic) -> None:
        every = (each for occupations in traffic.occupations.values() for each in occupations)
        self._occupations = sorted(every, key=lambda each: each.start)
        self._starts = [each.start for each in self._occupations]

    def post(self, drops: Sequence[int]) -> Post | None:
        """The place of a signal that went back at these times, if trains put it back."""
        least, most = _REPLACED_WITHIN_MS
        causes: dict[str, dict[Occupation, int]] = defaultdict(dict)
        for time in drops:
            near = slice(
                bisect_left(self._starts, time - most), bisect_right(self._starts, time - least)
            )
            for each in self._occupations[near]:
                if each.before or each.after:
                    causes[each.track].setdefault(each, abs(time - each.start))
        if not causes:
            return None
        ahead = max(causes, key=lambda track: (len(causes[track]), -sum(causes[track].values())))
        passings = list(causes[ahead])
        rear = commonest(each.came_from for each in passings if each.before)
        if len(passings) < max(_LEAST_SHARE * len(drops), min(2, len(drops))):
            return None
        behind = rear.what if rear and rear.times * 3 > len(passings) else None
        agreeing = [each for each in passings if each.came_from in (behind, None)]
        place = Seen(Place(behind, ahead), len(agreeing), len(passings) - len(agreeing))
        return Post(place, agreeing)


def control(plan: Plan, signal: Signal, history: History) -> Trace | None:
    """What is up while the signal is off."""
    if hr := history.of(plan.relay(signal, "HR")):
        return hr
    if red := history.of(plan.relay(signal, "RECR")):
        return red.inverse
    return next(history.each_of(plan.relay(signal, role) for role in _HIGHER_ASPECTS), None)


def place_signals(plan: Plan, history: History, traffic: Traffic) -> dict[str, Post]:
    arrivals, posts = Arrivals(traffic), {}
    for name, signal in plan.signals.items():
        if (off := control(plan, signal, history)) and (post := arrivals.post(off.drops)):
            posts[name] = post
    # A distant may only repeat the signal ahead, and then shows nothing of its own place.
    stops = {post.place.what for name, post in posts.items() if not is_distant(plan, name)}
    return {n: p for n, p in posts.items() if not (is_distant(plan, n) and p.place.what in stops)}


def is_distant(plan: Plan, name: str) -> bool:
    """It has lamps for two aspects, and neither a red nor a control to take it off."""
    signal = plan.signals[name]
    roles = plan.relays(signal).keys()
    cautions = "HECR" in roles and roles & {"DECR", "HHECR"} and not roles & {"RECR", "HR"}
    return signal.kind == "distant" or bool(cautions)
