"""Neighbouring stations, and the trains that run through one after another."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from simulator.interlocking.gear import Track
from simulator.interlocking.routes import Route
from simulator.timeline import Process, Timeline
from simulator.traffic.control import Control
from simulator.traffic.journey import Journey
from simulator.traffic.passages import Liking, Passage
from simulator.traffic.services import LIGHT_ENGINE, SERVICES, Service
from simulator.traffic.station import Station
from simulator.traffic.working import Working
from stations.plan import Plan

_SHORTEST_OPEN_LINE_M = 200
_SIDING_SHARE = 0.15
"""A siding sends out this share of the trains that a running line does."""


class Line:
    def __init__(
        self, plans: Sequence[Plan], timeline: Timeline, rng: Random, everyday: bool
    ) -> None:
        self.timeline, self._rng = timeline, rng
        control = Control()
        self.stations = [Station(plan, timeline, control, rng, everyday) for plan in plans]
        """In order of their kilometres."""

    def open(self, trains_per_hour: float) -> None:
        """Offer that many trains at each place where they can come onto the line."""
        for at, station in enumerate(self.stations):
            for entry in station.passages.entries:
                end = station.passages.ends.get(entry)
                if end is None:
                    self.timeline.begin(self._offer(at, entry, trains_per_hour * _SIDING_SHARE))
                elif not self._entries_from(at, end):
                    self.timeline.begin(self._offer(at, entry, trains_per_hour))

    def _offer(self, at: int, entry: Track, trains_per_hour: float) -> Process:
        rng = self._rng
        running_line = entry in self.stations[at].passages.ends
        yield rng.uniform(0, 600 / trains_per_hour)
        while True:
            service = rng.choices(SERVICES, [each.share for each in SERVICES])[0]
            service = service if running_line else LIGHT_ENGINE
            service = replace(service, length_m=service.length_m * rng.uniform(0.8, 1))
            # A train that is refused asks again with other platforms, as a controller would.
            patience = 20.0
            while (journey := self._journey(at, entry, service)) is not None:
                if Working(service, journey, rng).admit():
                    yield rng.expovariate(trains_per_hour / 3600)
                    break
                yield patience * rng.uniform(0.5, 1.5)
                patience = min(patience * 1.2, 300)
            else:
                yield 60

    def _journey(self, at: int, entry: Track, service: Service) -> Journey | None:
        journey, turned, behind = Journey(), False, 0.0
        while True:
            station = self.stations[at]
            liking = _liking(service, may_turn=not turned)
            passage = station.passages.find(entry, service.length_m, liking, self._rng)
            if passage is None:
                return journey or None
            if journey:
                apart = abs((station.plan.km or 0) - (journey[-1].station.plan.km or 0)) * 1000
                journey.add_open_line(max(apart - behind - _half(passage), _SHORTEST_OPEN_LINE_M))
            journey.add_passage(station, passage)
            turned, behind = turned or any(step.turns_back for step in passage), _half(passage)
            end = station.passages.ends.get(passage[-1].track, 0)
            entries = self._entries_from(at, end) if end else []
            if not entries:
                return journey
            at, entry = at + end, self._rng.choice(entries)

    def _entries_from(self, at: int, end: int) -> list[Track]:
        """Where a train that leaves a station at one end comes into the next."""
        if not 0 <= at + end < len(self.stations):
            return []
        passages = self.stations[at + end].passages
        return [entry for entry in passages.entries if passages.ends.get(entry) == -end]


def _half(passage: Passage) -> float:
    return sum(step.track.length for step in passage) / 2


def _liking(service: Service, *, may_turn: bool) -> Liking:
    def liking(route: Route, turning: bool) -> float:
        kind = route.signal.kind
        if kind == "calling_on" or (kind == "shunt" and not service.shunts):
            return 0
        if turning:
            return (0.2 if service.stopping >= 0.5 else 0.001) if may_turn else 0
        return service.stopping if route.turns_out else 1

    return liking
