"""Level crossings and block instruments: which tracks, routes and signals each goes with."""

from bisect import bisect
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

from imports.learning.evidence import NEARLY_ALWAYS, Seen
from imports.learning.history import Trace, lags
from imports.learning.joints import Traffic
from imports.learning.routes import Used, always_up_for
from imports.learning.signals import Post

_FEWEST_TRAINS = 4
_OPENS_WITHIN_MS = 180_000
_LINE_CLEAR_USED_MS = (-1000, 15_000)


@dataclass(frozen=True)
class Crossing:
    track: Seen[str]
    routes: list[str]
    approach: list[str]


def place_gate(
    closed: Trace, traffic: Traffic, routes: Mapping[str, Used], posts: Mapping[str, Post]
) -> Crossing | None:
    """It is on a track that is never occupied while it is open, and opens soonest behind."""
    guarded, opens_after = {}, {}
    for track, trains in traffic.occupations.items():
        safe = sum(bool(closed.at(each.start) and closed.at(each.end - 2500)) for each in trains)
        waits = lags([each.end for each in trains], closed.drops, _OPENS_WITHIN_MS)
        if safe >= max(_FEWEST_TRAINS, NEARLY_ALWAYS * len(trains)) and waits:
            guarded[track] = Seen(track, safe, len(trains) - safe)
            opens_after[track] = (-round(len(waits) / len(closed.drops), 1), median(waits))
    # One that is closed for every train all the way through the yard could be anywhere.
    if not guarded or len(guarded) > max(3, len(traffic.occupations) / 2):
        return None
    track = min(guarded, key=lambda each: (guarded[each].otherwise, opens_after[each]))
    cleared = sorted((each.end, name) for name in guarded for each in traffic.occupations[name])
    last = Counter(cleared[bisect(cleared, (time,)) - 1][1] for time in closed.drops)
    waited_for = {track, *(name for name, times in last.items() if times * 10 >= last.total())}
    protected = {
        name: used.route.what
        for name, used in routes.items()
        if not waited_for.isdisjoint(used.route.what.tracks)
        and always_up_for(closed, used.passings)
    }
    rears = {posts[route.signal].place.what.rear for route in protected.values()}
    approach = [
        rear
        for rear, trains in traffic.occupations.items()
        if rear in rears and rear not in guarded and always_up_for(closed, trains)
    ]
    return Crossing(guarded[track], list(protected), approach)


def block_signal(line_clear: Trace, posts: Mapping[str, Post]) -> Seen[str] | None:
    """The signal whose trains use up its line clear."""
    least, most = _LINE_CLEAR_USED_MS
    used = {
        name: lags([each.start for each in post.passings], line_clear.drops, most, least)
        for name, post in posts.items()
        if always_up_for(line_clear, post.passings)
    }
    best = max(used, key=lambda name: (len(used[name]), -sum(used[name])), default=None)
    if best is None or len(used[best]) * 2 <= len(line_clear.drops):
        return None
    return Seen(best, len(used[best]), len(line_clear.drops) - len(used[best]))
