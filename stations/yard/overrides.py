"""The station file's `drawing` section: what an engineer has changed in the automatic drawing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from stations.plan import Plan
from stations.yard.measures import Spot
from stations.yard.network import build_network

FARTHEST = 1_000_000
_SWITCHES = ("mirror", "upside_down")
_KEYS = (*_SWITCHES, "places", "other_side")


@dataclass(frozen=True)
class Overrides:
    mirror: bool = False
    upside_down: bool = False
    places: Mapping[str, Spot] = field(default_factory=dict)
    other_side: tuple[str, ...] = ()
    """Signals that stand on the right of the line."""

    @classmethod
    def read(cls, drawing: Mapping[str, Any]) -> "Overrides":
        """Whatever makes sense in `drawing`, so that a stored station always draws."""
        places, signals = drawing.get("places"), drawing.get("other_side")
        places = places if isinstance(places, dict) else {}
        return cls(
            mirror=drawing.get("mirror") is True,
            upside_down=drawing.get("upside_down") is True,
            places={name: (spot[0], spot[1]) for name, spot in places.items() if _is_spot(spot)},
            other_side=tuple(map(str, signals)) if isinstance(signals, list) else (),
        )

    def section(self) -> dict[str, Any]:
        """As it is written in the file, leaving out what is as usual."""
        places = {name: [round(x), round(y)] for name, (x, y) in sorted(self.places.items())}
        values = (self.mirror, self.upside_down, places, sorted(set(self.other_side)))
        return {key: value for key, value in zip(_KEYS, values, strict=True) if value}


def check_drawing(plan: Plan) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """Each fault in the `drawing` section, with its path in the file."""
    for key, value in plan.drawing.items():
        path = ("drawing", key)
        if key not in _KEYS:
            yield path, f"unknown key; the keys are {', '.join(_KEYS)}"
        elif value is None:
            continue
        elif key in _SWITCHES:
            if not isinstance(value, bool):
                yield path, "must be true or false"
        elif key == "other_side":
            if not isinstance(value, list):
                yield path, "must be a list of signals"
                continue
            for index, name in enumerate(value):
                if str(name) not in plan.signals:
                    yield (*path, index), f"there is no signal {str(name)[:64]!r}"
        elif not isinstance(value, dict):
            yield path, "must map each place to its [x, y]"
        else:
            known = set(build_network(plan).places)
            for name, spot in value.items():
                if name not in known:
                    yield (*path, name), "this yard has no such joint, fork or end; delete the line"
                elif not _is_spot(spot):
                    yield (*path, name), f"must be [x, y], each within {FARTHEST:,} of 0"


def _is_spot(spot: object) -> bool:
    if not isinstance(spot, list) or len(spot) != 2:
        return False
    return all(type(n) in (int, float) and abs(n) <= FARTHEST for n in spot)
