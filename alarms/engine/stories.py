"""The figures that an alarm's text and story can show. Each is None while it is not known."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from alarms.engine.trains.beliefs import Passing
from alarms.engine.trains.claims import TOGETHER
from alarms.engine.trains.layout import RouteWay
from alarms.engine.trains.picture import STAND, Picture
from protocols.sentence import PLACEHOLDER, Sentence


class Scene(NamedTuple):
    """An alarm, and the yard as it now is."""

    gear: str
    begins: int
    picture: Picture
    dropped_together: list[str]


def told(lines: Iterable[str], figures: Mapping[str, str]) -> tuple[Sentence, ...]:
    """The lines whose figures are all known."""
    places = ((line, PLACEHOLDER.findall(line)) for line in lines)
    return tuple(
        Sentence(line, {name: figures[name] for name in names})
        for line, names in places
        if all(name in figures for name in names)
    )


def duration(ms: float) -> str:
    seconds = ms / 1000
    if seconds < 20:
        return f"{round(seconds, 1):g} s"
    if seconds < 180:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _listed(names: Iterable[str]) -> str | None:
    return ", ".join(names) or None


def _kmph(speed: float | None) -> str | None:
    return f"{speed:.0f}" if speed else None


# A track.


def _left_at(scene: Scene) -> str | None:
    occupation = scene.picture.on.get(scene.gear)
    return occupation.left_at if occupation else None


def _dropped_with(scene: Scene) -> str | None:
    return _listed(
        track
        for track, on in sorted(scene.picture.on.items())
        if on.unexplained and track != scene.gear and abs(on.since - scene.begins) < TOGETHER
    )


def _train_beside(scene: Scene) -> str | None:
    occupation = scene.picture.on.get(scene.gear)
    return occupation.train_beside if occupation else None


def _skip(place: int) -> Callable[[Scene], str | None]:
    return lambda scene: scene.picture.skipped.get(scene.gear, (None, None))[place]


# A point.


def _tries(scene: Scene, lie: str) -> list[int]:
    return [t for t in scene.picture.lineside.commands(scene.gear, lie) if t >= scene.begins]


def _position(scene: Scene) -> str | None:
    """Where it has been called to most often, or else where one of its ends has gone."""
    lineside, point = scene.picture.lineside, scene.picture.layout.points[scene.gear]
    called = {
        lie: (len(times), times[-1]) for lie in point.commands if (times := _tries(scene, lie))
    }
    reached = {
        lie: (0, max(map(lineside.changed, up)))
        for lie, relays in point.detection.items()
        if (up := [relay for relay in relays if lineside.is_up(relay)])
    }
    wanted = {
        lie: t for lie, t in (called or reached).items() if not lineside.lies(scene.gear, lie)
    }
    return max(wanted, key=wanted.__getitem__, default=None)


def _ends(scene: Scene) -> str | None:
    lineside, ends = scene.picture.lineside, scene.picture.layout.points[scene.gear].ends
    position = _position(scene)
    both_ways = [n for n, r in ends.items() if len(r) == 2 and all(map(lineside.is_up, r.values()))]
    missing = [n for n, r in ends.items() if position in r and not lineside.is_up(r[position])]
    changed = {n: max(map(lineside.changed, r.values()), default=0) for n, r in ends.items()}
    last = [n for n, time in changed.items() if time == max(changed.values()) >= scene.begins]
    at_fault = both_ways or missing or last
    return _listed(at_fault) if len(at_fault) < len(ends) else None


def _gear_and_end(scene: Scene) -> str:
    return f"{scene.gear} ({ends})" if (ends := _ends(scene)) else scene.gear


def _attempts(scene: Scene) -> str | None:
    most = max(len(_tries(scene, lie)) for lie in ("normal", "reverse"))
    return str(most) if most > 1 else None


# A signal.


def _passing(scene: Scene) -> Passing | None:
    signal = scene.picture.layout.signals[scene.gear]
    occupation = scene.picture.on.get(signal.ahead or "")
    passing = occupation.passing if occupation else None
    return passing if passing and passing.rear == signal.rear else None


def _red_for(scene: Scene) -> str | None:
    lineside, signal = scene.picture.lineside, scene.picture.layout.signals[scene.gear]
    if not signal.off or any(lineside.is_up(relay) is not False for relay in signal.off):
        return None
    since = max(map(lineside.changed, signal.off))
    return duration(scene.begins - since) if since < scene.begins else None


def _stood_for(scene: Scene) -> str | None:
    passing = _passing(scene)
    return duration(passing.delay) if passing and passing.delay >= STAND else None


def _approach_speed(scene: Scene) -> str | None:
    passing = _passing(scene)
    return _kmph(passing.approach_speed) if passing and passing.delay < STAND else None


def _passing_speed(scene: Scene) -> str | None:
    return _kmph(passing.speed) if (passing := _passing(scene)) else None


def _approach(scene: Scene) -> str | None:
    picture = scene.picture
    tracks = picture.layout.signals[scene.gear].approach
    return next((track for track in tracks if picture.shows_train(track)), None)


def _occupied(scene: Scene) -> str | None:
    picture = scene.picture
    lined = (
        route
        for route in picture.layout.routes.values()
        if route.signal == scene.gear and all(picture.lineside.lies(*lie) for lie in route.points)
    )
    route = next(lined, None)
    return _listed(filter(picture.down.get, route.tracks)) if route else None


# A route.


def _timed_track(scene: Scene) -> tuple[str, float] | None:
    """The track of the route that dropped as the alarm began, and the speed over it."""
    picture, route = scene.picture, _route(scene)
    for track in route.tracks:
        on, length = picture.on.get(track), picture.sections[track].length_m
        if on and length and on.since == scene.begins:
            beyond = filter(None, map(picture.on.get, picture.sections[track].joints))
            reached = [one.since for one in beyond if one.since > on.since]
            return (track, length * 3600 / (min(reached) - on.since)) if reached else None
    return None


def _route(scene: Scene) -> RouteWay:
    return scene.picture.layout.routes[scene.gear]


FIGURES: dict[str, dict[str, Callable[[Scene], str | None]]] = {
    "station": {"inputs": lambda scene: str(len(scene.dropped_together))},
    "track": {
        "left-at": _left_at,
        "dropped-with": _dropped_with,
        "train-beside": _train_beside,
        "before": _skip(0),
        "after": _skip(1),
    },
    "point": {
        "gear-and-end": _gear_and_end,
        "ends": _ends,
        "position": _position,
        "attempts": _attempts,
    },
    "signal": {
        "rear": lambda scene: scene.picture.layout.signals[scene.gear].rear,
        "red-for": _red_for,
        "stood-for": _stood_for,
        "approach-speed": _approach_speed,
        "passing-speed": _passing_speed,
        "approach": _approach,
        "occupied": _occupied,
    },
    "route": {
        "speed": lambda scene: _kmph(timed[1]) if (timed := _timed_track(scene)) else None,
        "turnout": lambda scene: timed[0] if (timed := _timed_track(scene)) else None,
        "limit": lambda scene: _kmph(_route(scene).speed_kmph),
    },
}
