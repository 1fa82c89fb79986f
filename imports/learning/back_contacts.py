"""Inputs that show the opposite of what a plan takes them to show."""

from collections.abc import Iterator

from imports.learning.evidence import Seen
from imports.learning.history import History, Trace
from imports.learning.joints import Occupation, follow_trains
from imports.learning.signals import Arrivals
from stations.plan import Gear, Plan, Point, PointEnd

_FEWEST = 3
_PASSING_MS = 600_000
_THROW_MS = 20_000
_WHILE_OFF = {"ASR": False, "RECR": False, "UCR": True, "JSLR": False, "UYR2": False}
"""How a signal's relays are as a train comes up to it."""
_AT_REST = {"GNR": False, "NJPR": False, "EWNR": False, "AXRR": False, "CHLR": True}


def back_contacts(plan: Plan, history: History) -> dict[str, Seen[str]]:
    """By input, with what gave it away."""
    found: dict[str, Seen[str]] = {}
    relays = {
        name: relay for name, each in plan.tracks.items() if (relay := plan.track_relay(each))
    }
    clear = {name: trace for name, relay in relays.items() if (trace := history.of(relay))}
    traffic = follow_trains(clear)
    if suspects := {name: t.inverse for name, t in clear.items() if _clear_only_for_trains(t)}:
        # A busy platform is mostly occupied too, but its trains already fit its neighbours'.
        turned = follow_trains(clear | suspects)
        for name in suspects:
            before, after = (each.trains_through(name) for each in (traffic, turned))
            if after > before:
                why = "it shows clear only as trains pass"
                found[relays[name].input] = Seen(why, len(clear[name].spells))
                clear[name] = suspects[name]
        traffic = follow_trains(clear) if found else traffic
    arrivals = Arrivals(traffic)
    for signal in plan.signals.values():
        found.update(_of_signal(plan, signal, history, arrivals))
    for point in plan.points.values():
        found.update(_of_point(plan, point, history))
    for gear in plan.gear():
        for role in _AT_REST.keys() & set(gear.ROLES):
            if (relay := plan.relay(gear, role)) and (trace := history.of(relay)):
                active = trace.inverse if _AT_REST[role] else trace
                if active.share_up > 0.9 and len(active.drops) >= _FEWEST:
                    found[relay.input] = Seen("it rests the wrong way", len(active.drops))
    return found


def _clear_only_for_trains(clear: Trace) -> bool:
    """A line where vehicles are stabled is mostly occupied too, but is then clear for long."""
    return len(clear.spells) >= _FEWEST and clear.share_up < 0.4 and clear.usual_spell < _PASSING_MS


def _of_signal(
    plan: Plan, signal: Gear, history: History, arrivals: Arrivals
) -> Iterator[tuple[str, Seen[str]]]:
    relay = plan.relay(signal, "HR")
    if not relay or not (off := history.of(relay)):
        return
    straight, crossed = (
        post.passings if (post := arrivals.post(times)) else [] for times in (off.drops, off.picks)
    )
    passings: list[Occupation] = max(straight, crossed, key=len)
    if len(passings) < _FEWEST:
        return
    if passings is crossed:
        yield relay.input, Seen("it picks as trains pass the signal", len(crossed), len(straight))
    for role, up in _WHILE_OFF.items():
        if (other := plan.relay(signal, role)) and (trace := history.of(other)):
            wrong = sum(trace.at(each.start - 500) is (not up) for each in passings)
            if wrong >= 0.9 * len(passings) and len(trace.picks) >= _FEWEST:
                why = "it is the wrong way whenever the signal is off"
                yield other.input, Seen(why, wrong, len(passings) - wrong)


def _of_point(plan: Plan, point: Point, history: History) -> Iterator[tuple[str, Seen[str]]]:
    """If the two detections agree at rest, the one that is up while the blades move is wrong."""
    holders: list[Point | PointEnd] = [point, *(end for end in point.ends if end.name)]
    for holder in holders:
        normal, reverse = (plan.relay(holder, role) for role in ("NWKR", "RWKR"))
        for relay, other in ((normal, reverse), (reverse, normal)):
            this, that = history.of(relay), history.of(other)
            if relay and this and that and len(this.picks) >= _FEWEST:
                early = sum(
                    that.at(time + 200) is False and that.at(time + _THROW_MS) is True
                    for time in this.picks
                )
                if early >= 0.8 * len(this.picks):
                    why = "it picks as the blades leave"
                    yield relay.input, Seen(why, early, len(this.picks) - early)
