"""Tells inputs that drop together, for one cause, from a busy moment's ordinary drops."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from alarms.yard.relations import LAMPS
from stations.plan import Gear, Plan, Relay
from stations.readings import Value

FEWEST = 10
WINDOW = 200
_FEWEST_GEAR = 4


class Resting(NamedTuple):
    """A relay that is up at rest. Its drop is ordinary if `excuse` is up."""

    gear: tuple[str, str]
    excuse: Relay | None = None


def back_contacts_of(plan: Plan) -> frozenset[str]:
    """The inputs that pick when a track or lamp relay drops. For them, that counts as a drop."""
    relays = [
        *(plan.relay(track, role) for track in plan.tracks.values() for role in ("TPR", "AXPR")),
        *(plan.relay(signal, lamp) for signal in plan.signals.values() for lamp in LAMPS),
    ]
    return frozenset(relay.input for relay in relays if relay and relay.inverted)


def resting_relays(plan: Plan) -> dict[str, Resting]:
    back_contacts = back_contacts_of(plan)
    found: dict[str, Resting] = {}

    def add(gear: Gear, relay: Relay | None, excuse: Relay | None = None) -> None:
        if relay and (not relay.inverted or relay.input in back_contacts):
            found[relay.input] = Resting((gear.NOUN, gear.name), excuse)

    for track in plan.tracks.values():
        add(track, plan.relay(track, "TPR"))
        add(track, plan.relay(track, "AXPR"))
    for point in plan.points.values():
        for role, away in (("NWKR", "RWR"), ("RWKR", "NWR")):
            for relay in plan.detection(point, role) if plan.relay(point, away) else ():
                add(point, relay, plan.relay(point, away))
    for signal in plan.signals.values():
        add(signal, plan.relay(signal, "RECR"), plan.relay(signal, "HR"))
        if checked := plan.relay(signal, "UCR"):
            add(signal, plan.relay(signal, "ASR"), checked)
    for gate in plan.gates.values():
        add(gate, plan.relay(gate, "LXCPR"), plan.relay(gate, "LXRR"))
    for handle in plan.crank_handles.values():
        add(handle, plan.relay(handle, "CHLR"))
    return found


def have_one_cause(
    dropped: Collection[str], resting: Mapping[str, Resting], latest: Mapping[str, Value]
) -> bool:
    """A long route, or a train under an electronic interlocking, also drops ten relays at once.

    But it does not drop the resting relays of several pieces of gear with nothing to excuse them,
    nor half of all that were up.
    """
    if len(dropped) < FEWEST:
        return False
    unexcused = {
        gear
        for gear, excuse in filter(None, map(resting.get, dropped))
        if not (excuse and latest.get(excuse.input) is (not excuse.inverted))
    }
    still_up = sum(value is True for value in latest.values())
    return len(unexcused) >= _FEWEST_GEAR or len(dropped) >= still_up


def dead_with(
    dropped: Collection[str], channels: Iterable[Sequence[str]], latest: Mapping[str, Value]
) -> set[str]:
    """The inputs that were down already, on what looks like a dead card: they cannot pick.

    `channels` are each logger's inputs in order. A card is a run of them with none up.
    """
    runs = (
        set(run)
        for inputs in channels
        for up, run in groupby(inputs, lambda name: latest.get(name) is True)
        if not up
    )
    cards = (run for run in runs if len(run.intersection(dropped)) >= FEWEST)
    return set[str]().union(*cards).difference(dropped)
