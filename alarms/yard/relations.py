"""How a rule gets from one part to another: `ahead`, `neighbour`, `HR`."""

from functools import lru_cache
from typing import NamedTuple

from alarms.yard.approaches import approach_tracks, block_tracks
from alarms.yard.parts import Follow, Part, Yard
from alarms.yard.train_words import MEASURES
from stations.plan import (
    Block,
    CrankHandle,
    Gate,
    Point,
    PointEnd,
    Route,
    Signal,
    Slot,
    SubRoute,
    Track,
)

PROCEED_LAMPS = ("HECR", "HHECR", "DECR")
LAMPS = ("RECR", *PROCEED_LAMPS)
_BUTTON_CONTACTS = ("button", "signal_cancel", "subroute_release", "overlap_cancel")


class Relation(NamedTuple):
    target: str
    several: bool
    meaning: str
    follow: Follow


def _one(target: str, meaning: str, follow: Follow) -> Relation:
    return Relation(target, False, meaning, follow)


def _several(target: str, meaning: str, follow: Follow) -> Relation:
    return Relation(target, True, meaning, follow)


def _field(target: str, attribute: str, meaning: str, several: bool = False) -> Relation:
    """The gear that the station file names under a key of this gear."""

    def follow(yard: Yard, part: Part) -> list[Part]:
        named = getattr(yard.gear(part), attribute)
        return yard.parts(target, named if several else [named])

    return Relation(target, several, meaning, follow)


def _back(target: str, attribute: str, meaning: str) -> Relation:
    """The gear that names this gear under one of its keys."""
    return _several(target, meaning, lambda y, part: y.referring(target, attribute, part.name))


def _roles(roles: tuple[str, ...]) -> dict[str, Relation]:
    def relation(role: str) -> Relation:
        return _one("relay", "", lambda yard, part: [yard.role(yard.gear(part), role)])

    return {role: relation(role) for role in roles}


def _measures(kind: str) -> dict[str, Relation]:
    def relation(word: str, target: str, meaning: str) -> Relation:
        return _one(target, meaning, lambda yard, part: [Part(target, part.name, (part, word))])

    return {word: relation(word, *measure) for word, measure in MEASURES[kind].items()}


def _end_roles() -> dict[str, Relation]:
    def relation(role: str) -> Relation:
        return _one("relay", "", lambda yard, end: [yard.role(end.detail, role)])

    return {role: relation(role) for role in PointEnd.ROLES}


def _lamps(roles: tuple[str, ...], meaning: str) -> Relation:
    def follow(yard: Yard, signal: Part) -> list[Part]:
        return [lamp for role in roles if (lamp := yard.role(yard.gear(signal), role)).detail]

    return _several("relay", meaning, follow)


def _all(kind: str) -> Relation:
    return _several(kind, "all of them", lambda yard, _: yard.parts(kind, yard.sections[kind]))


def _others(part: Part, parts: list[Part]) -> list[Part]:
    return [other for other in dict.fromkeys(parts) if other != part]


def _siblings(yard: Yard, route: Part) -> list[Part]:
    return _others(route, yard.referring("route", "signal", yard.gear(route).signal))


def _conflicts(yard: Yard, route: Part) -> list[Part]:
    tracks = yard.gear(route).tracks
    return _others(route, [r for t in tracks for r in yard.referring("route", "tracks", t)])


def _berth(yard: Yard, route: Part) -> list[Part]:
    return [t for t in yard.parts("track", yard.gear(route).tracks[-1:]) if yard.gear(t).berth]


def _alternatives(yard: Yard, route: Part) -> list[Part]:
    berths = [berth for other in _siblings(yard, route) for berth in _berth(yard, other)]
    return [berth for berth in dict.fromkeys(berths) if berth not in _berth(yard, route)]


def _receptions(yard: Yard, track: Part) -> list[Part]:
    return [r for r in yard.referring("route", "tracks", track.name) if _berth(yard, r) == [track]]


def _points_lying(position: str, overlap: bool = False) -> Relation:
    def follow(yard: Yard, route: Part) -> list[Part]:
        lies = (yard.gear(route).overlap if overlap else yard.gear(route)).points
        return yard.parts("point", [name for name in lies if lies[name] == position])

    needing = "its overlap" if overlap else "it"
    return _several("point", f"the points that {needing} needs {position}", follow)


def _sections_over_point(yard: Yard, point: Part) -> list[Part]:
    tracks = yard.parts("track", [end.track for end in yard.gear(point).ends])
    sections = [section for track in tracks for section in _sections_over(yard, track)]
    return [s for s in sections if point.name in yard.plan.routes[s.name].points]


def _sections(yard: Yard, route: Part) -> list[Part]:
    return [Part("section", route.name, n) for n in range(len(yard.gear(route).tracks))]


def _releasing(yard: Yard, route: Part) -> list[Part]:
    sections = _sections(yard, route)
    return sections[:-1] or sections


def _sections_over(yard: Yard, track: Part) -> list[Part]:
    routes = yard.referring("route", "tracks", track.name)
    return [Part("section", r.name, yard.gear(r).tracks.index(track.name)) for r in routes]


def _along(yard: Yard, section: Part, steps: int) -> list[Part]:
    """The track so many after a section's. Off a berth, a train runs on past the exit signal."""
    route = yard.plan.routes[section.name]
    tracks = list(route.tracks)
    if route.exit and not yard.plan.tracks[tracks[-1]].berth:
        tracks.append(yard.plan.signals[route.exit].ahead or "")
    return yard.parts("track", tracks[section.detail + steps :][:1])


def _beyond(yard: Yard, section: Part) -> list[Part]:
    onward = [name for track in _along(yard, section, 1) for name in yard.gear(track).next]
    return _others(_along(yard, section, 0)[0], yard.parts("track", onward))


def _fellows(yard: Yard, signal: Part) -> list[Part]:
    return _others(signal, yard.referring("signal", "ahead", yard.gear(signal).ahead))


def _post_mates(yard: Yard, signal: Part) -> list[Part]:
    return [s for s in _fellows(yard, signal) if yard.gear(s).rear == yard.gear(signal).rear]


def _rivals(yard: Yard, signal: Part) -> list[Part]:
    own = {mate.name for mate in (signal, *_post_mates(yard, signal))}
    sections = _sections_over(yard, Part("track", yard.gear(signal).ahead or ""))
    return [section for section in sections if yard.plan.routes[section.name].signal not in own]


def _block_tracks(yard: Yard, signal: Part) -> list[Part]:
    routes = [yard.gear(route) for route in yard.referring("route", "signal", signal.name)]
    of_route = routes[0].tracks if len(routes) == 1 else ()
    return yard.parts("track", block_tracks(yard.plan, yard.gear(signal)) or of_route)


def _next_signals(yard: Yard, signal: Part) -> list[Part]:
    rear, ahead = (None, None, *block_tracks(yard.plan, yard.gear(signal)))[-2:]
    return [s for s in yard.referring("signal", "ahead", ahead) if yard.gear(s).rear == rear]


def _legs(yard: Yard, point: Part) -> list[Part]:
    ends = [end for end in yard.gear(point).ends if end.track]
    return [Part("leg", point.name, (end, lie)) for end in ends for lie in ("normal", "reverse")]


def _legs_ahead(yard: Yard, signal: Part) -> list[Part]:
    gear = yard.gear(signal)
    legs = [leg for point in yard.points_on.get(gear.ahead, ()) for leg in _legs(yard, point)]
    return [
        leg
        for leg in legs
        if (leg.detail[0].track, getattr(*leg.detail)) == (gear.ahead, gear.rear)
    ]


def _crank_handles(yard: Yard, point: Part) -> list[Part]:
    """A handle whose points are not given may be for any of them."""
    handles = yard.plan.crank_handles.values()
    names = [handle.name for handle in handles if not handle.points or point.name in handle.points]
    return yard.parts("crank-handle", names)


def _other_leg(leg: Part) -> Part:
    end, lie = leg.detail
    return leg._replace(detail=(end, "reverse" if lie == "normal" else "normal"))


def _inner(yard: Yard, approach: Part) -> list[Part]:
    """Spread out from the gate until the approach track is next."""
    tracks = yard.plan.tracks
    gate_track = yard.plan.gates[approach.name].track
    front, seen = [gate_track] if gate_track else [], {approach.detail}
    while front and not (inner := [t for t in front if approach.detail in tracks[t].next]):
        seen.update(front)
        front = list(dict.fromkeys(n for t in front for n in tracks[t].next if n not in seen))
    return yard.parts("track", inner) if front else []


def _contact_relay(yard: Yard, contact: Part) -> Part:
    gear = yard.gear(contact)
    return yard.input(gear.input, inverted=gear.active == "down")


def _contacts(yard: Yard, *kinds: str) -> list[Part]:
    return [contact for kind in kinds for contact in yard.referring("contact", "kind", kind)]


def _buttons(yard: Yard, _station: Part) -> list[Part]:
    relays = [
        *((gear.name, yard.role(gear, "GNR")) for gear in yard.plan.signals.values()),
        *((gear.name, yard.role(gear, "EWNR")) for gear in yard.plan.points.values()),
        *((c.name, _contact_relay(yard, c)) for c in _contacts(yard, *_BUTTON_CONTACTS)),
    ]
    return [Part("button", name, relay) for name, relay in relays if relay.detail]


RELATIONS: dict[str, dict[str, Relation]] = {
    "station": {
        **{k: _all(k) for k in ("track", "point", "signal", "route", "gate", "crank-handle")},
        **{k: _all(k) for k in ("block", "supply", "contact", "slot", "sub-route")},
        "button": _several("button", "every GNR, EWNR and button contact", _buttons),
        "cancel-button": _several(
            "contact", "the signal_cancel contacts", lambda y, _: _contacts(y, "signal_cancel")
        ),
    },
    "track": {
        **_roles(Track.ROLES),
        **_measures("track"),
        "track-relay": _one(
            "relay", "TPR, or AXPR if it has no other", lambda y, track: [y.track_relay(track.name)]
        ),
        "neighbour": _field("track", "next", "the tracks next to it", several=True),
        "route": _back("route", "tracks", "the routes over it"),
        "section": _several("section", "this track in each route over it", _sections_over),
        "reception": _several("route", "the routes that end on this berth", _receptions),
        "gate": _back("gate", "track", "the gates that cross it"),
        "starter": _back("signal", "rear", "the signals that have it in rear"),
    },
    "point": {
        **_roles(Point.ROLES),
        "track": _several(
            "track",
            "the tracks that hold its ends",
            lambda y, point: y.parts("track", [end.track for end in y.gear(point).ends]),
        ),
        "end": _several(
            "end",
            "its ends that are detected by themselves",
            lambda y, point: [Part("end", point.name, e) for e in y.gear(point).ends if e.name],
        ),
        "section": _several("section", "its tracks in each route over it", _sections_over_point),
        "leg": _several("leg", "the normal and reverse legs of each end", _legs),
        "route": _back("route", "points", "the routes over it"),
        "crank-handle": _several("crank-handle", "the handles that can turn it", _crank_handles),
    },
    "signal": {
        **_roles(Signal.ROLES),
        **_measures("signal"),
        "lamp": _lamps(LAMPS, "its wired lamp relays"),
        "proceed-lamp": _lamps(PROCEED_LAMPS, "the same, without RECR"),
        "rear": _field("track", "rear", "the track before it"),
        "ahead": _field("track", "ahead", "the track after it"),
        "approach-track": _several(
            "track",
            "the tracks in rear from which it can be seen",
            lambda y, signal: y.parts("track", approach_tracks(y.plan, y.gear(signal))),
        ),
        "block-track": _several(
            "track", "those up to the next signal, and one more", _block_tracks
        ),
        "next-signal": _several("signal", "the next along plain line", _next_signals),
        "route": _back("route", "signal", "the routes from it"),
        "block": _back("block", "signal", "the block that it leads into"),
        "fellow": _several("signal", "other signals with the same track ahead", _fellows),
        "post-mate": _several("signal", "those with the same track in rear too", _post_mates),
        "rival-section": _several("section", "other posts' routes over the track ahead", _rivals),
        "leg": _several("leg", "the leg by which a train trails the point ahead", _legs_ahead),
        "gate": _several(
            "gate",
            "the gates on the track ahead",
            lambda y, signal: y.referring("gate", "track", y.gear(signal).ahead),
        ),
    },
    "route": {
        **_roles(Route.ROLES),
        "signal": _field("signal", "signal", "its entry signal"),
        "exit": _field("signal", "exit", "the next signal"),
        "track": _field("track", "tracks", "its tracks", several=True),
        "point": _field("point", "points", "its points", several=True),
        "normal-point": _points_lying("normal"),
        "reverse-point": _points_lying("reverse"),
        "gate": _field("gate", "gates", "its gates", several=True),
        "slot": _field("slot", "slot", "the slot that it needs"),
        "overlap-track": _several(
            "track",
            "the tracks of its overlap",
            lambda y, route: y.parts("track", y.gear(route).overlap.tracks),
        ),
        "overlap-normal-point": _points_lying("normal", overlap=True),
        "overlap-reverse-point": _points_lying("reverse", overlap=True),
        "berth": _one("track", "its last track, if that is a berth", _berth),
        "other-berth": _several("track", "where else its signal can send a train", _alternatives),
        "sibling": _several("route", "the other routes from its signal", _siblings),
        "conflict": _several("route", "the other routes that share a track", _conflicts),
        "section": _several("section", "its tracks, each knowing the next", _sections),
        "releasing-section": _several("section", "all but the last, or the only one", _releasing),
        "last-releasing-section": _one(
            "section", "the last of those", lambda y, route: _releasing(y, route)[-1:]
        ),
    },
    "section": {
        "route": _one("route", "its route", lambda y, section: [Part("route", section.name)]),
        "track": _one("track", "its track", lambda y, section: _along(y, section, 0)),
        "next": _one("track", "the track after it", lambda y, section: _along(y, section, 1)),
        "beyond": _several("track", "the further neighbours of the next track", _beyond),
    },
    "end": {
        **_end_roles(),
        "point": _one("point", "its point", lambda y, end: [Part("point", end.name)]),
    },
    "leg": {
        "point": _one("point", "its point", lambda y, leg: [Part("point", leg.name)]),
        "track": _one(
            "track", "the point's track", lambda y, leg: y.parts("track", [leg.detail[0].track])
        ),
        "toe": _one(
            "track", "the track at the toe", lambda y, leg: y.parts("track", [leg.detail[0].toe])
        ),
        "neighbour": _one(
            "track", "where the leg leads", lambda y, leg: y.parts("track", [getattr(*leg.detail)])
        ),
        "other-leg": _one("leg", "the other leg of this end", lambda y, leg: [_other_leg(leg)]),
    },
    "gate": {
        **_roles(Gate.ROLES),
        "track": _field("track", "track", "the track that it crosses"),
        "route": _back("route", "gates", "the routes that need it closed"),
        "approach": _several(
            "approach",
            "its approach tracks",
            lambda y, gate: [Part("approach", gate.name, t) for t in y.gear(gate).approach],
        ),
    },
    "approach": {
        "gate": _one("gate", "its gate", lambda y, approach: [Part("gate", approach.name)]),
        "track": _one("track", "its track", lambda y, part: y.parts("track", [part.detail])),
        "inner": _several("track", "its neighbours towards the gate", _inner),
    },
    "crank-handle": {
        **_roles(CrankHandle.ROLES),
        "point": _field("point", "points", "the points that it can turn", several=True),
    },
    "block": {**_roles(Block.ROLES), "signal": _field("signal", "signal", "its advanced starter")},
    "slot": {**_roles(Slot.ROLES), "route": _back("route", "slot", "the routes that need it")},
    "sub-route": {
        **_roles(SubRoute.ROLES),
        "track": _field("track", "tracks", "its tracks", several=True),
    },
    "supply": {"voltage": _one("relay", "its analog input", lambda y, s: [y.input(s.name)])},
    "contact": {
        "relay": _one("relay", "up when it is active", lambda y, c: [_contact_relay(y, c)])
    },
    "button": {"relay": _one("relay", "up when it is pressed", lambda y, button: [button.detail])},
    "relay": {},
    "speed": {},
    "time": {},
}


@lru_cache(maxsize=1024)
def relation(kind: str, name: str) -> Relation | None:
    """A part is `it`, or goes by its kind, and every part has its `station`."""
    if name in ("it", kind):
        return _one(kind, "", lambda yard, part: [part])
    if name == "station":
        return _one("station", "", lambda yard, part: [yard.station])
    return RELATIONS[kind].get(name)


def every_part(yard: Yard, kind: str) -> list[Part]:
    """What a rule `for each` of a kind is applied to."""
    found = relation("station", kind)
    return found.follow(yard, yard.station) if found else []


RULE_KINDS = ("station", *(k for k, found in RELATIONS["station"].items() if found.target == k))
