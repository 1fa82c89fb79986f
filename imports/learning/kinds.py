"""What kind each signal is, and which tracks are berths, from the order that trains meet them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from imports.learning.history import History, lags
from imports.learning.joints import Traffic
from imports.learning.signals import Post, control, is_distant
from stations.plan import Plan, Route

_CLEARS_WITHIN_MS = 4000
_WORKED_BY_HAND = {"ASR", "UCR", "GNR"}


@dataclass
class Kinds:
    signals: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The kind, and why."""
    berths: list[str] = field(default_factory=list)


def tell_kinds(
    plan: Plan,
    history: History,
    traffic: Traffic,
    posts: Mapping[str, Post],
    routes: Collection[Route],
    block_signals: Collection[str],
    point_tracks: Collection[str],
) -> Kinds:
    kinds = Kinds()
    told = kinds.signals
    routes_of: dict[str, list[Route]] = defaultdict(list)
    for route in routes:
        routes_of[route.signal].append(route)
    for name, signal in plan.signals.items():
        if signal.kind in ("shunt", "calling_on", "distant", "ibs", "gate", "automatic"):
            told[name] = signal.kind, "by its name"
        elif is_distant(plan, name):
            told[name] = "distant", "it has no red"
        elif any(route.gates for route in routes_of[name]) and _by_itself(plan, name, routes_of):
            told[name] = "gate", "it waits for a gate, and for nobody at the panel"
        elif _by_itself(plan, name, routes_of) and _clears_behind(plan, name, history, traffic):
            told[name] = "automatic", "it clears by itself behind each train"
    worked = [name for name in posts if name not in told]
    reached = {track for name in worked for route in routes_of[name] for track in route.tracks}
    waiting = [
        name for name in worked if (rear := posts[name].place.what.rear) and rear not in reached
    ]
    waiting = [name for name in waiting if name not in block_signals]
    for name in waiting:
        told[name] = "home", "trains that come in meet it before the berths"
        for route in routes_of[name]:
            last = route.tracks[-1]
            beside_points = not traffic.neighbours(last).keys().isdisjoint(point_tracks)
            if last in traffic.boundaries or last in point_tracks or last in kinds.berths:
                continue
            if traffic.stands(last) or (beside_points and route.points):
                kinds.berths.append(last)
            elif route.exit in worked and route.exit not in (*waiting, *block_signals):
                waiting.append(route.exit)
    _tell_departures(
        kinds, [name for name in worked if name not in told], posts, routes_of, block_signals
    )
    return kinds


def _tell_departures(
    kinds: Kinds,
    signals: list[str],
    posts: Mapping[str, Post],
    routes_of: Mapping[str, list[Route]],
    block_signals: Collection[str],
) -> None:
    told = kinds.signals
    waiting = [name for name in signals if posts[name].place.what.rear in kinds.berths]
    told |= dict.fromkeys(waiting, ("starter", "it stands at the end of a berth"))
    for name in waiting:
        for beyond in (route.exit for route in routes_of[name]):
            if beyond is None or beyond not in signals or beyond in told:
                continue
            waiting.append(beyond)
            if told[name][0] in ("advanced_starter", "ibs"):
                told[beyond] = "ibs", "it stands beyond the advanced starter"
            elif any(route.points for route in routes_of[beyond]) and beyond not in block_signals:
                told[beyond] = "starter", "it stands beyond a starter, with points ahead"
            else:
                told[beyond] = "advanced_starter", "it stands beyond the starters and all points"
    for name in signals:
        if name in block_signals and name not in told:
            told[name] = "advanced_starter", "its trains use up line clear"


def _by_itself(plan: Plan, name: str, routes_of: Mapping[str, list[Route]]) -> bool:
    requested = any(plan.relay(route, "RR") or route.points for route in routes_of[name])
    return not requested and _WORKED_BY_HAND.isdisjoint(plan.relays(plan.signals[name]))


def _clears_behind(plan: Plan, name: str, history: History, traffic: Traffic) -> bool:
    off = control(plan, plan.signals[name], history)
    return bool(off and off.picks) and any(
        len(lags([each.end for each in trains], off.picks, _CLEARS_WITHIN_MS)) * 2 > len(off.picks)
        for trains in traffic.occupations.values()
        if off
    )
