"""From the parts that inputs play to whole pieces of gear."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from stations.naming.recognise import Part, recognise
from stations.naming.vocabulary import SIGNAL_KINDS
from stations.plan import (
    Block,
    CrankHandle,
    Gate,
    Plan,
    Point,
    Relay,
    Route,
    Signal,
    Track,
    name_key,
)

Relays = dict[str, Relay]


def group_by_gear(parts: Mapping[str, Part]) -> defaultdict[str, dict[str, Relays]]:
    """Noun, then gear, then role. Of a relay and its repeaters, the shortest name is taken."""
    grouped: defaultdict[str, dict[str, Relays]] = defaultdict(dict)
    for name, part in parts.items():
        relays = grouped[part.noun].setdefault(part.gear, {})
        rival = relays.get(part.role)
        if rival is None or len(name_key(name)) < len(name_key(rival.input)):
            relays[part.role] = Relay(name, part.inverted)
    return grouped


def signal_kind(name: str) -> str | None:
    kinds = SIGNAL_KINDS.items()
    return next((kind for kind, pattern in kinds if re.fullmatch(pattern, name_key(name))), None)


def route_signal(route: str, signals: Iterable[str]) -> str | None:
    """The signal whose name the route's begins with."""
    key = name_key(route)
    fitting = (
        signal
        for signal in signals
        if key.startswith(start := name_key(signal)) and not key[len(start) :][:1].isdigit()
    )
    return max(fitting, key=len, default=None)


def with_recognised_gear(plan: Plan) -> Plan:
    """A plan that is only a relay list, with the gear that its names tell. Any other, as it is.

    Contacts are left out, since a name does not say which state is the alarm.
    """
    if any(gear.ROLES for gear in plan.gear()):
        return plan
    found = group_by_gear(recognise(name for name in plan.inputs if name not in plan.supplies))
    return replace(
        plan,
        tracks={n: Track(name=n, overrides=r) for n, r in found["track"].items()},
        points={n: Point(name=n, overrides=r) for n, r in found["point"].items()},
        signals={
            n: Signal(name=n, overrides=r, kind=signal_kind(n)) for n, r in found["signal"].items()
        },
        routes={
            n: Route(name=n, overrides=r, signal=signal)
            for n, r in found["route"].items()
            if (signal := route_signal(n, found["signal"]))
        },
        gates={n: Gate(name=n, overrides=r) for n, r in found["gate"].items()},
        crank_handles={
            n: CrankHandle(name=n, overrides=r) for n, r in found["crank_handle"].items()
        },
        blocks={n: Block(name=n, overrides=r) for n, r in found["block"].items()},
    )
