"""What the station file says of a part: that it is a `berth`, or has a `$nominal` voltage."""

from collections.abc import Callable
from typing import NamedTuple

from alarms.language.syntax import Unit
from alarms.yard.parts import Part, Yard
from alarms.yard.relations import RELATIONS
from stations.plan import CONTACT_KINDS, SIGNAL_KINDS

Trait = Callable[[Yard, Part], bool]


class Property(NamedTuple):
    """`size` gives None when the file does not say; `needs` is then what to add to it."""

    unit: Unit
    size: Callable[[Yard, Part], float | None]
    needs: str = ""


def _equals(attribute: str, value: object) -> Trait:
    return lambda yard, part: bool(getattr(yard.gear(part), attribute) == value)


def _kinds(kinds: tuple[str, ...]) -> dict[str, Trait]:
    return {kind.replace("_", "-"): _equals("kind", kind) for kind in kinds}


def _holds_point(yard: Yard, section: Part) -> bool:
    return yard.plan.routes[section.name].tracks[section.detail] in yard.points_on


def _holds_turnout(yard: Yard, section: Part) -> bool:
    """A route's limit holds where it turns out, or over all of its points if it never does."""
    route = yard.plan.routes[section.name]
    turning = [yard.plan.points[name] for name, lie in route.points.items() if lie == "reverse"]
    turnouts = {end.track for point in turning for end in point.ends}.intersection(route.tracks)
    return route.tracks[section.detail] in (turnouts or yard.points_on)


def _running_time(yard: Yard, section: Part) -> float | None:
    route = yard.plan.routes[section.name]
    length = yard.plan.tracks[route.tracks[section.detail]].length_m
    return length / route.speed_kmph * 3600 if length and route.speed_kmph else None


def _volts(attribute: str) -> Property:
    return Property(Unit.NUMBER, lambda yard, part: float(getattr(yard.gear(part), attribute)))


_OWN_TRAITS: dict[str, dict[str, Trait]] = {
    "track": {"berth": _equals("berth", True), "boundary": _equals("boundary", True)},
    "signal": {**_kinds(SIGNAL_KINDS), "semi-automatic": _equals("semi_automatic", True)},
    "route": {"indicated": _equals("indicator", True)},
    "contact": _kinds(CONTACT_KINDS),
    "supply": {
        "ac": _equals("current", "AC"),
        "dc": _equals("current", "DC"),
        "standby": _equals("standby", True),
        "feeding-panel": lambda yard, supply: "panel" in yard.gear(supply).feeds,
    },
    "section": {"over-points": _holds_point, "at-turnout": _holds_turnout},
    "leg": {"normal": lambda yard, leg: bool(leg.detail[1] == "normal")},
    "relay": {"wired": lambda yard, relay: bool(relay.detail)},
}
# Every part is `present`, so that `any gate is present` asks whether there is one.
TRAITS: dict[str, dict[str, Trait]] = {
    kind: {**_OWN_TRAITS.get(kind, {}), "present": lambda yard, part: True} for kind in RELATIONS
}

PROPERTIES: dict[str, dict[str, Property]] = {
    "supply": {"nominal": _volts("nominal"), "min": _volts("min"), "max": _volts("max")},
    "section": {"running-time": Property(Unit.DURATION, _running_time, "length_m and speed_kmph")},
}
