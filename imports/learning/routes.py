"""The routes that were used: each train's path from a signal to the next, and what it needed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from imports.learning.evidence import NEARLY_ALWAYS, USUALLY, Seen, commonest
from imports.learning.history import History, Trace, between, lags
from imports.learning.joints import Occupation, Traffic
from imports.learning.points import Blades
from imports.learning.signals import Place, Post, control, is_distant
from stations.plan import Plan, PointEnd, Route, name_key

_SUBSIDIARY = ("shunt", "calling_on")
_JUST_BEFORE_MS = 500
_ANSWERS_MS = 3000
_LONGEST_ROUTE = 60


@dataclass(frozen=True)
class Used:
    route: Seen[Route]
    passings: list[Occupation]


@dataclass(frozen=True)
class _Path:
    tracks: tuple[str, ...]
    exit: str | None


@dataclass
class RouteFinder:
    plan: Plan
    history: History
    traffic: Traffic
    posts: Mapping[str, Post]
    blades: Mapping[str, Blades]
    ends: Mapping[str, list[Seen[PointEnd]]]

    def routes(self) -> dict[str, Used]:
        found: dict[str, Used] = {}
        taken = {name_key(name) for name in self.plan.routes}
        for signal in self.posts:
            if is_distant(self.plan, signal):
                continue
            for name, path, passings in self._paths(signal):
                if name is None:
                    name = stem = f"{signal}-{path.what.tracks[-1]}"[:60]
                    for number in range(2, len(taken) + 3):
                        name = f"{stem}-{number}" if name_key(name) in taken else name
                    taken.add(name_key(name))
                route = self._route(name, signal, path.what, passings)
                found[name] = Used(Seen(route, path.times, path.otherwise), passings)
        return found

    def _paths(self, signal: str) -> Iterator[tuple[str | None, Seen[_Path], list[Occupation]]]:
        """With the name of the route that was asked for, where a relay tells."""
        requests = {
            name: trace
            for name, route in self.plan.routes.items()
            if route.signal == signal and (trace := self.history.of(self.plan.relay(route, "RR")))
        }
        by_path: dict[_Path, list[Occupation]] = defaultdict(list)
        for each in self.posts[signal].passings:
            if self._keeps_to_points(followed := self._follow(signal, each), each.start):
                by_path[followed].append(each)
        named: set[_Path] = set()
        for name, request in requests.items():
            mine = [p for p, trains in by_path.items() for t in trains if _up_for(request, t)]
            if path := commonest(_whole(p, set(mine)) for p in mine):
                yield name, path, [each for each in by_path[path.what] if _up_for(request, each)]
                named.update(mine)
        for other, passings in by_path.items():
            if other not in named and _whole(other, set(by_path)) == other:
                yield None, Seen(other, len(passings)), passings

    def _follow(self, signal: str, passing: Occupation) -> _Path:
        """To the next signal that faces the train, or to where it turned back or left."""
        chain = [passing]
        shunting = self.plan.signals[signal].kind == "shunt"
        while (onward := chain[-1].after) and len(chain) < _LONGEST_ROUTE:
            if onward.track in (chain[-1].came_from, *(each.track for each in chain)):
                break
            if beyond := self._facing(Place(chain[-1].track, onward.track), shunting):
                return _Path(tuple(each.track for each in chain), beyond)
            chain.append(onward)
        tracks = [each.track for each in chain]
        if onto := self._leg_beyond(chain[-1]):
            tracks.append(onto)
        elif tracks[-1] in self.traffic.boundaries and not self._is_siding(chain):
            tracks = tracks[: self._proved(signal, chain)]
        return _Path(tuple(tracks), None)

    def _keeps_to_points(self, path: _Path, time: int) -> bool:
        """A path that does not is two trains taken for one."""
        for at, track in enumerate(path.tracks):
            beside = path.tracks[max(at - 1, 0) : at + 2]
            if len(ends := self._ends_on.get(track, [])) == 1:
                name, end = ends[0]
                closed = {"normal": end.reverse, "reverse": end.normal}
                if closed.get(self.blades[name].lie(time) or "") in beside:
                    return False
        return True

    def _is_siding(self, chain: list[Occupation]) -> bool:
        return any(each.track in self._ends_on for each in chain[-2:])

    def _facing(self, place: Place, shunting: bool) -> str | None:
        kinds = {self.plan.signals[name].kind: name for name in self._signals_at.get(place, ())}
        main = (name for kind, name in kinds.items() if kind not in _SUBSIDIARY)
        return next(main, kinds.get("shunt") if shunting else None)

    def _leg_beyond(self, last: Occupation) -> str | None:
        """A move onto an occupied line seems to end on the points before it."""
        for name, end in self._ends_on.get(last.track, ()) if not last.after else ():
            lie = self.blades[name].lie(last.start)
            if lie and last.came_from:
                return getattr(end, lie) if last.came_from == end.toe else end.toe
        return None

    def _proved(self, signal: str, chain: list[Occupation]) -> int:
        """How many tracks belong to a route that leads out: those that its release waits for."""
        free = self.history.of(self.plan.relay(self.plan.signals[signal], "ASR"))
        inside = max(len(chain) - 1, 1)
        if not free or not (released := between(free.picks, chain[0].start, chain[-1].end + 5000)):
            return inside
        cleared = sum(each.end <= released[0] for each in chain)
        # A starter's route is freed before its last track is; a last stop signal has but one.
        cleared += (rear := chain[0].came_from) is not None and self.traffic.stands(rear) > 1
        over_points = [at + 2 for at, each in enumerate(chain) if each.track in self._ends_on]
        return min(max([cleared, 1, *over_points]), inside)

    def _route(self, name: str, signal: str, path: _Path, passings: list[Occupation]) -> Route:
        points = {}
        for point, _ in (each for track in path.tracks for each in self._ends_on.get(track, ())):
            lay = commonest(self.blades[point].lie(each.start) for each in passings)
            if lay and lay.what and lay.share >= USUALLY:
                points[point] = lay.what
        gear = self.plan.signals[signal]
        lit = self.history.of(self.plan.relay(gear, "UECR"))
        known = self.plan.routes.get(name, Route(name=name, signal=signal))
        return replace(
            known,
            exit=path.exit,
            tracks=path.tracks,
            points=points,
            gates=(),
            indicator=bool(lit and always_up_for(lit, passings)),
            slot=self._slot(control(self.plan, gear, self.history), passings),
        )

    def _slot(self, off: Trace | None, passings: list[Occupation]) -> str | None:
        """One that was given for every train, and that the signal was seen to wait for."""
        for name, slot in self.plan.slots.items():
            given = self.history.of(self.plan.relay(slot, "YR"))
            if off and given and always_up_for(given, passings):
                waited = len(lags(given.picks, off.picks, _ANSWERS_MS))
                if waited >= min(2, len(passings)):
                    return name
        return None

    @cached_property
    def _signals_at(self) -> dict[Place, list[str]]:
        found = defaultdict(list)
        for name, post in self.posts.items():
            if not is_distant(self.plan, name):
                found[post.place.what].append(name)
        return found

    @cached_property
    def _ends_on(self) -> dict[str, list[tuple[str, PointEnd]]]:
        found = defaultdict(list)
        for name, ends in self.ends.items():
            for end in ends:
                found[end.what.track].append((name, end.what))
        return dict(found)


def _up_for(trace: Trace, passing: Occupation) -> bool:
    return bool(trace.at(passing.start - _JUST_BEFORE_MS))


def always_up_for(trace: Trace, passings: list[Occupation]) -> bool:
    return sum(_up_for(trace, each) for each in passings) >= NEARLY_ALWAYS * len(passings) > 0


def _whole(path: _Path, others: set[_Path]) -> _Path:
    """The path itself or, if its train was lost or turned back, one that it is the start of."""
    size = len(path.tracks)
    longer = [
        each
        for each in others
        if each != path and each.tracks[:size] == path.tracks and (each.exit or each.tracks[size:])
    ]
    return (
        max(longer, key=lambda each: (bool(each.exit), each.tracks))
        if longer and not path.exit
        else path
    )
