"""Which alarms bring which others in their train. Pure."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from stations.plan import Plan

AT_ONCE = 10_000
"""Alarms that begin this close together are taken to begin together."""
_SOON = 60_000
_LATER = 600_000

Reach = Callable[[Plan, str], Iterable[str]]


class Link(NamedTuple):
    """Each of `causes`, on some gear, explains each of `effects` on the gear that it reaches."""

    causes: str
    effects: str
    reach: Reach
    within: int | None = None
    """How long after the cause began; None for any time while it stands."""


def _same(plan: Plan, gear: str) -> list[str]:
    return [gear]


def _routes(attribute: str) -> Reach:
    return lambda plan, gear: [
        r.name for r in plan.routes.values() if gear in getattr(r, attribute)
    ]


def _signals(attribute: str) -> Reach:
    routes = _routes(attribute)
    return lambda plan, gear: [plan.routes[name].signal for name in routes(plan, gear)]


def _points_on(plan: Plan, track: str) -> list[str]:
    return [p.name for p in plan.points.values() if any(end.track == track for end in p.ends)]


def _ahead(reach: Reach) -> Reach:
    """What the track beyond a signal reaches."""
    return lambda plan, name: reach(plan, getattr(plan.signals.get(name), "ahead", ""))


def _signals_in_rear(plan: Plan, signal: str) -> list[str]:
    return [signal, *(route.signal for route in plan.routes.values() if route.exit == signal)]


def _fed(load: str, *sections: str) -> Reach:
    def reach(plan: Plan, supply: str) -> list[str]:
        feeds = supply in plan.supplies and load in plan.supplies[supply].feeds
        return [name for section in sections for name in getattr(plan, section)] if feeds else []

    return reach


def _from_mains(plan: Plan, name: str) -> list[str]:
    mains = [s.name for s in plan.supplies.values() if s.nominal >= 200 and not s.feeds]
    return [n for n in (*plan.supplies, *plan.contacts) if n not in mains] if name in mains else []


def _everything(plan: Plan, gear: str) -> list[str]:
    return [*plan.signals, *plan.points, *plan.tracks, *plan.supplies]


_TRACK_FAULTS = "track-failure track-bobbing dual-detection-failure"
_POINT_FAULTS = "point-failure point-bobbing point-burst point-moved-without-command"
_DARK = "lamp-fused signal-blank"
_THROWN_BACK = "signal-flew-back signal-bobbing signal-bobbing-control"
_HELD_UP = "signal-not-lowered late-home-signal"
_PASSED = "signal-passed-at-danger blank-signal-passed advance-passed-without-permission"

LINKS = (
    Link("power-failure", "power-failure ips-failure", _from_mains, _SOON),
    Link("power-failure", "panel-failure-ac panel-failure-dc", _same),
    # A supply may be a little out of limits for days, and does not explain all that fails then.
    Link("power-failure", f"{_DARK} {_THROWN_BACK}", _fed("signals", "signals"), _SOON),
    Link("power-failure", _TRACK_FAULTS, _fed("tracks", "tracks"), _SOON),
    Link("power-failure", _THROWN_BACK, _fed("tracks", "signals"), _SOON),
    Link("power-failure", "point-failure point-sluggish", _fed("points", "points"), _LATER),
    Link("power-failure", _THROWN_BACK, _fed("points", "signals"), _SOON),
    Link("ips-failure fuse-blown", "power-failure", _everything, AT_ONCE),
    Link("fuse-blown", f"{_DARK} {_THROWN_BACK}", _everything, AT_ONCE),
    Link("fuse-blown", "point-failure track-failure", _everything, AT_ONCE),
    Link(_TRACK_FAULTS, _THROWN_BACK, _signals("tracks"), AT_ONCE),
    Link("track-failure", f"{_HELD_UP} route-not-released calling-on", _signals("tracks")),
    Link("track-failure", "wrong-operation", _routes("tracks")),
    Link("track-failure", "emergency-point-operation-track-down", _points_on),
    Link("dual-detection-failure", "axle-counter-reset", _same),
    Link("emergency-point-operation-track-down", "emergency-point-operation", _same, AT_ONCE),
    Link(_POINT_FAULTS, _THROWN_BACK, _signals("points"), AT_ONCE),
    Link("point-failure point-burst", _HELD_UP, _signals("points")),
    Link("point-failure point-burst", "route-not-set", _routes("points")),
    Link("point-failure", "point-repeated-operation", _same),
    Link("lamp-fused", "signal-blank blank-signal-passed", _same),
    Link("lamp-fused", "signal-flew-back", _signals_in_rear, AT_ONCE),
    Link("signal-bobbing-lamp signal-bobbing-control", "signal-bobbing", _same, AT_ONCE),
    Link("gate-open-without-control", "signal-flew-back", _signals("gates"), AT_ONCE),
    Link(_PASSED, "point-burst", _ahead(_points_on), _SOON),
    Link(_PASSED, "signal-flew-back", _ahead(_signals("tracks")), AT_ONCE),
    Link("emergency-route-cancellation", "emergency-route-released timer-long timer-short", _same),
)

INVOLVED = frozenset(rule for link in LINKS for rule in f"{link.causes} {link.effects}".split())


def effects_of(plan: Plan, rule: str, gear: str) -> dict[tuple[str, str], int | None]:
    """The (rule, gear) that this alarm explains, each with its link's `within`."""
    return {
        (effect, reached): link.within
        for link in LINKS
        if rule in link.causes.split()
        for reached in link.reach(plan, gear)
        for effect in link.effects.split()
    }


def in_time(begins: int, ends: int | None, effect_begins: int, within: int | None) -> bool:
    """Whether a cause that lasted from `begins` to `ends` can explain an effect."""
    latest = [None if within is None else begins + within, None if ends is None else ends + AT_ONCE]
    return begins - AT_ONCE <= effect_begins and all(
        t is None or effect_begins <= t for t in latest
    )
