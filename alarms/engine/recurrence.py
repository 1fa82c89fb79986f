"""Faults that show only while their gear is used, and what would show that they are mended."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from stations.plan import Plan, Relay, Signal
from stations.readings import Value

State = tuple[str, bool]
_IsUp = Callable[[Relay | None], bool | None]
_Finder = Callable[[Plan, str, _IsUp], Relay | None]


class Working(NamedTuple):
    """The gear is seen to work when this input comes to read this value."""

    input: str
    value: bool
    faultless: bool
    """The failing gear does that too, so it counts only with no alarm about it."""


def working(plan: Plan, rule: str, gear: str, latest: Mapping[str, Value]) -> Working | None:
    """For a fault that has just been found. None if its alarms each stand alone."""
    if rule not in _SIGNS:
        return None

    def is_up(relay: Relay | None) -> bool | None:
        value = latest.get(relay.input) if relay else None
        return value != relay.inverted if relay and isinstance(value, bool) else None

    find, picks, faultless = _SIGNS[rule]
    try:
        relay = find(plan, gear, is_up)
    except KeyError:  # a user's rule of the same name, about other gear
        return None
    return Working(relay.input, picks != relay.inverted, faultless) if relay else None


def _dark_lamp(plan: Plan, name: str, is_up: _IsUp) -> Relay | None:
    signal = plan.signals[name]
    lamps = (plan.relay(signal, role) for role in _lamps_wanted(plan, signal, is_up))
    return next((lamp for lamp in lamps if is_up(lamp) is False), None)


def _lamps_wanted(plan: Plan, signal: Signal, is_up: _IsUp) -> tuple[str, ...]:
    hr, hhr, dr = (is_up(plan.relay(signal, role)) for role in ("HR", "HHR", "DR"))
    if hr is False and plan.relay(signal, "RECR"):
        return ("RECR",)
    if dr:
        return ("DECR",)
    return ("HHECR", "HECR") if hhr else ("HECR", "DECR")


def _missing_detection(plan: Plan, name: str, is_up: _IsUp) -> Relay | None:
    """On the side that it was called to, as far as that still shows."""
    point = plan.points[name]
    for command, role in (("NWR", "NWKR"), ("RWR", "RWKR")):
        if is_up(plan.relay(point, command)):
            return next((r for r in plan.detection(point, role) if is_up(r) is False), None)
    return None


def _present_detection(plan: Plan, name: str, is_up: _IsUp) -> Relay | None:
    point = plan.points[name]
    return next(filter(is_up, plan.detection(point, "NWKR") + plan.detection(point, "RWKR")), None)


def _track_of_point(plan: Plan, name: str, is_up: _IsUp) -> Relay | None:
    tracks = (plan.tracks[end.track] for end in plan.points[name].ends if end.track)
    return next(filter(None, map(plan.track_relay, tracks)), None)


def _role(section: str, role: str) -> _Finder:
    return lambda plan, name, is_up: plan.relay(getattr(plan, section)[name], role)


def _route_checked(plan: Plan, name: str, is_up: _IsUp) -> Relay | None:
    return plan.relay(plan.signals[plan.routes[name].signal], "UCR")


# What to watch, whether it picks or drops, and whether it must do so with no alarm. No safety alarm
# is here: each of those is a danger of its own.
_SIGNS: dict[str, tuple[_Finder, bool, bool]] = {
    "lamp-fused": (_dark_lamp, True, False),
    "signal-blank": (_dark_lamp, True, False),
    "signal-not-lowered": (_role("signals", "HR"), True, False),
    "signal-flew-back": (_role("signals", "HR"), False, True),
    "route-not-set": (_route_checked, True, False),
    "route-not-released": (_role("signals", "ASR"), True, True),
    "timer-long": (_role("signals", "NJPR"), True, True),
    "point-failure": (_missing_detection, True, False),
    "point-sluggish": (_present_detection, True, True),
    "point-loose-packing": (_track_of_point, True, True),
    "dual-detection-failure": (_role("tracks", "AXPR"), True, False),
}
RECURRING = frozenset(_SIGNS)
