"""What a selection table leaves unsaid of one route, found from its other routes."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from imports.drafting.control_table import ControlTable
from stations.naming import signal_kind
from stations.plan import Overlap, Plan, Route, name_key

_SUBSIDIARY = ("shunt", "calling_on")


class Completed:
    """A table's `routes`, each ending at its exit, and its signals' `kinds` and `rears`."""

    def __init__(self, table: ControlTable, plan: Plan) -> None:
        self._table = table
        self.routes = table.routes
        named = {name for route in self.routes for name in (route.signal, route.exit) if name}
        told = {name: plan.signals[name].kind if name in plan.signals else None for name in named}
        self.kinds = {
            name: kind
            for name in sorted(named)
            if (kind := table.kinds.get(name) or told[name] or signal_kind(name))
        }
        self._from: dict[str, list[Route]] = defaultdict(list)
        self._to: dict[str, list[Route]] = defaultdict(list)
        for route in self.routes:
            self._from[route.signal].append(route)
        stated = {name: signal.rear for name, signal in plan.signals.items() if signal.rear}
        self.rears = self._approached_from() | stated
        self._standing_at: dict[str | None, list[str]] = defaultdict(list)
        for signal in filter(self._is_main, self._from):
            self._standing_at[self.rears.get(signal)].append(signal)
        self.routes = [self._without_overlap(route) for route in self.routes]
        for route in filter(lambda route: self._is_main(route.signal), self.routes):
            self._to[name_key(table.destinations[route.name])].append(route)
        self.routes = [self._with_overlap_points(self._to_its_end(one)) for one in self.routes]
        self.rears = self._reached_over() | self.rears
        self._tell_kinds()

    def _is_main(self, signal: str) -> bool:
        return self.kinds.get(signal) not in (*_SUBSIDIARY, "distant")

    def _approached_from(self) -> dict[str, str]:
        """Of several approach tracks, the one that some route joins to the signal's first."""
        joints = {frozenset(pair) for route in self.routes for pair in pairwise(route.tracks)}
        rears = {}
        for signal, tracks in self._table.approaches.items():
            ahead = self._from[signal][0].tracks[0]
            joined = [track for track in tracks if {track, ahead} in joints]
            if (rear := (joined or tracks)[-1]) != ahead:
                rears[signal] = rear
        return rears

    def _reached_over(self) -> dict[str, str]:
        """A signal stands at the end of the routes that lead up to it, if they agree."""
        ends: dict[str, set[str]] = defaultdict(set)
        for route in self.routes:
            if route.exit:
                ends[route.exit].add(route.tracks[-1])
        return {
            signal: track
            for signal, (track, *others) in ends.items()
            if not others and all(track not in one.tracks for one in self._from.get(signal, ()))
        }

    def _without_overlap(self, route: Route) -> Route:
        """Some tables list the tracks beyond the exit signal among the route's own."""
        for at, (before, track) in enumerate(pairwise(route.tracks), 1):
            for signal in [route.exit] if route.exit else self._standing_at.get(before, ()):
                onward = self._from.get(signal, [])
                if any(one.tracks[0] == track and before not in one.tracks for one in onward):
                    own, beyond = route.tracks[:at], route.tracks[at:]
                    theirs = {point for one in onward for point in one.points}
                    moved = {p: lie for p, lie in route.points.items() if p in theirs}
                    return replace(
                        route,
                        exit=signal,
                        tracks=own,
                        points={p: lie for p, lie in route.points.items() if p not in moved},
                        overlap=Overlap(
                            tuple(dict.fromkeys(beyond + route.overlap.tracks)),
                            moved | dict(route.overlap.points),
                        ),
                    )
        return route

    def _to_its_end(self, route: Route) -> Route:
        """A shunt or calling-on route does not prove its last track clear, so tables omit it."""
        tracks, destination = route.tracks, name_key(self._table.destinations[route.name])
        if destination and not self._is_main(route.signal):
            rests = (
                main.tracks[main.tracks.index(tracks[-1]) + 1 :]
                for main in self._to[destination]
                if tracks[-1] in main.tracks
            )
            tracks += next((rest for rest in rests if not {*rest} & {*tracks}), ())
        path = (self.rears.get(route.signal), *tracks)
        facing = [
            signal
            for signal in self._standing_at.get(tracks[-1], ())
            if self._from[signal][0].tracks[0] not in path
        ]
        implied = facing[0] if len(facing) == 1 and path[-2] else None
        return replace(route, tracks=tracks, exit=route.exit or implied)

    def _with_overlap_points(self, route: Route) -> Route:
        """An overlap's point with no position given lies as the exit's routes all need it."""
        lies = dict(route.overlap.points)
        for point in self._table.unset_overlap_points[route.name]:
            onward = self._from.get(route.exit or "", ())
            if len(wanted := {one.points[point] for one in onward if point in one.points}) == 1:
                lies[point] = wanted.pop()
        return replace(route, overlap=replace(route.overlap, points=lies))

    def _tell_kinds(self) -> None:
        """Homes let trains in, onto a choice of lines; starters follow, then advanced starters."""
        exits: dict[str, set[str | None]] = defaultdict(set)
        for route in filter(lambda route: self._is_main(route.signal), self.routes):
            exits[route.signal].add(route.exit)
        led_to = {signal for ahead in exits.values() for signal in ahead}
        for signal, choices in exits.items():
            if signal not in led_to and len(choices - {None}) > 1:
                self.kinds.setdefault(signal, "home")
        for kind, following in (("home", "starter"), ("starter", "advanced_starter")):
            ahead = {x for s in exits if self.kinds.get(s) == kind for x in exits[s]}
            for signal in exits.keys() & set(filter(None, ahead)):
                # A choice of lines beyond it makes it a routing signal, which is neither.
                onward = exits[signal] - {None}
                if len(onward) <= (following == "starter"):
                    self.kinds.setdefault(signal, following)
