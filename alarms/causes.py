"""Which alarms bring which others in their train. Pure."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from alarms.rulebook import Rulebook
from stations.plan import Plan

if TYPE_CHECKING:
    from alarms.engine.findings import Finding

AT_ONCE = 10_000
"""Alarms that begin this close together are taken to begin together."""
_TOGETHER = 1000
"""Tracks that fail this close together have one cause: a block joint, a cut cable."""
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
    early: int = AT_ONCE
    """How long before."""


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


def _tracks(plan: Plan, gear: str) -> list[str]:
    return list(plan.tracks)


def _neighbours(plan: Plan, track: str) -> tuple[str, ...]:
    return plan.tracks[track].next if track in plan.tracks else ()


def _station(plan: Plan, gear: str) -> list[str]:
    return [plan.code]


def _equipment(plan: Plan, gear: str) -> list[str]:
    return [*plan.supplies, *plan.contacts]


def _everything(plan: Plan, gear: str) -> list[str]:
    return [*plan.signals, *plan.points, *plan.tracks, *plan.supplies]


_TRACK_FAULTS = "track-failure track-bobbing dual-detection-failure"
_POINT_MOVED = "point-moved-without-command point-moved-under-train point-moved-under-signal"
_POINT_FAULTS = f"point-failure point-bobbing point-burst point-detected-both-ways {_POINT_MOVED}"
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
    Link("power-failure", "ips-mains-failure", _from_mains, _SOON),
    Link("ips-mains-failure", "power-failure ips-failure", _equipment, AT_ONCE),
    Link("fuse-blown ips-failure power-failure", "inputs-dropped-together", _station, AT_ONCE),
    Link("inputs-dropped-together", f"{_TRACK_FAULTS} {_THROWN_BACK}", _everything, AT_ONCE),
    Link("ips-failure fuse-blown", "power-failure", _everything, AT_ONCE),
    Link("fuse-blown", f"{_DARK} {_THROWN_BACK}", _everything, AT_ONCE),
    Link("fuse-blown", "point-failure track-failure", _everything, AT_ONCE),
    Link(_TRACK_FAULTS, _TRACK_FAULTS, _tracks, _TOGETHER, _TOGETHER),
    Link(_TRACK_FAULTS, _TRACK_FAULTS, _neighbours, AT_ONCE),
    Link(_TRACK_FAULTS, _THROWN_BACK, _signals("tracks"), AT_ONCE),
    Link("track-failure", f"{_HELD_UP} route-not-released calling-on", _signals("tracks")),
    Link("track-failure", "signal-off-onto-occupied-line", _signals("tracks")),
    Link("loss-of-shunt", "track-did-not-drop", _same),
    Link("track-did-not-drop", "signal-not-replaced", _signals("tracks"), _SOON, _SOON),
    Link("track-did-not-drop", _THROWN_BACK, _signals("tracks"), _SOON, _SOON),
    Link("track-did-not-drop", "track-failure", _neighbours, _SOON, _SOON),
    Link("signal-flew-back", "approach-locking-failed", _same, AT_ONCE),
    Link("track-failure", "wrong-operation", _routes("tracks")),
    Link("track-failure", "emergency-point-operation-track-down", _points_on),
    Link("dual-detection-failure", "axle-counter-reset", _same),
    Link("emergency-point-operation-track-down", "emergency-point-operation", _same, AT_ONCE),
    Link(_POINT_FAULTS, _THROWN_BACK, _signals("points"), AT_ONCE),
    Link("point-failure point-burst", _HELD_UP, _signals("points")),
    Link("point-failure point-burst", "route-not-set", _routes("points")),
    Link("point-failure", "point-repeated-operation", _same),
    Link(_POINT_MOVED, _POINT_MOVED, _same, AT_ONCE),
    Link(_POINT_MOVED, "green-with-points-reverse", _signals("points"), AT_ONCE),
    Link("point-detected-both-ways", "green-with-points-reverse", _signals("points")),
    Link("point-detected-both-ways", "point-moved-without-command", _same),
    Link("signal-not-replaced", "signal-off-onto-occupied-line signal-off-unlocked", _same),
    Link("signal-not-replaced", "advance-off-without-line-clear", _same),
    Link("lamp-fused", "signal-blank blank-signal-passed", _same),
    Link("lamp-fused", "signal-flew-back", _signals_in_rear, AT_ONCE),
    Link("signal-bobbing-lamp signal-bobbing-control", "signal-bobbing", _same, AT_ONCE),
    Link("gate-open-without-control", "signal-flew-back", _signals("gates"), AT_ONCE),
    Link(_PASSED, "point-burst", _ahead(_points_on), _SOON),
    Link(_PASSED, "signal-flew-back", _ahead(_signals("tracks")), AT_ONCE),
    Link("emergency-route-cancellation", "emergency-route-released timer-long timer-short", _same),
)

INVOLVED = frozenset(rule for link in LINKS for rule in f"{link.causes} {link.effects}".split())

_BETWEEN: dict[tuple[str, str], list[Link]] = {}
for _link in LINKS:
    for _pair in product(_link.causes.split(), _link.effects.split()):
        _BETWEEN.setdefault(_pair, []).append(_link)


class Causes:
    """The table above and the users' rules' `consequence of`, applied to one station."""

    def __init__(self, plan: Plan, rulebook: Rulebook) -> None:
        self._plan = plan
        rules = rulebook.rules.values()
        self._named = {rule.name: rule.consequence_of for rule in rules if rule.consequence_of}
        self._of_no_gear = {rule.name for rule in rules if rule.kind == "station"}
        self._involved = INVOLVED.union(self._named, *self._named.values())
        self._reached: dict[tuple[Link, str], frozenset[str]] = {}

    def involves(self, rule: str) -> bool:
        return rule in self._involved

    def explains(self, cause: "Finding", effect: "Finding") -> bool:
        if cause.ends is not None and effect.begins > cause.ends + AT_ONCE:
            return False
        after = effect.begins - cause.begins
        if cause.rule in self._named.get(effect.rule, ()) and after >= -AT_ONCE:
            anywhere = not self._of_no_gear.isdisjoint((cause.rule, effect.rule))
            if anywhere or cause.gear == effect.gear or set(cause.inputs) & set(effect.inputs):
                return True
        return any(
            -link.early <= after
            and (link.within is None or after <= link.within)
            and effect.gear in self._reach(link, cause.gear)
            for link in _BETWEEN.get((cause.rule, effect.rule), ())
        )

    def always_explains(self, rule: str, gear: str, effect: "Finding") -> bool:
        """Whether a fault explains an alarm on its own gear, however long it has been there."""
        links = _BETWEEN.get((rule, effect.rule), ())
        return gear == effect.gear and any(link.within is None for link in links)

    def _reach(self, link: Link, gear: str) -> frozenset[str]:
        if (link, gear) not in self._reached:
            self._reached[link, gear] = frozenset(link.reach(self._plan, gear))
        return self._reached[link, gear]
