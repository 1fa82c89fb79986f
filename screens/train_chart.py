"""The time–distance chart (S 99 §4.3.8): each station's trains, joined up from one to the next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from runtime import clock
from screens.train_calls import Call, calls
from stations.history import history_of, readings_between
from stations.models import Station
from stations.state import state_at

MOST_STATIONS = 40
_SLOWEST_KMPH, _FASTEST_KMPH = 8, 250
_SLACK = 5 * clock.MINUTE
"""For a wait at a home signal."""


def train_chart(stations: Sequence[Station], first: int, last: int) -> dict[str, Any]:
    """`stations` are those of one line, in order of their kilometres."""
    stopping = [_calls_at(station, first, last) for station in stations]
    runs = []
    for near, far in pairwise(range(len(stations))):
        km = (stations[far].km or 0) - (stations[near].km or 0)
        for origin, goal, way in ((near, far, 1), (far, near, -1)):
            for left, reached in _runs(stopping[origin], stopping[goal], way, km):
                runs.append({"from": origin, "to": goal, "departs": left, "arrives": reached})
    return {
        "stations": [
            {"code": s.code, "name": s.name, "km": s.km, "calls": [c._asdict() for c in its_calls]}
            for s, its_calls in zip(stations, stopping, strict=True)
        ],
        "runs": runs,
    }


def _calls_at(station: Station, first: int, last: int) -> list[Call]:
    plan = history_of(station).plan_at(last)
    start = {name: state.value for name, state in state_at(station, first).items()}
    return calls(plan, first, start, readings_between(station, first + 1, last))


def _runs(origin: list[Call], goal: list[Call], way: int, km: float) -> Iterator[tuple[int, int]]:
    """One train at a time is in a block section, so an arrival is the departure just before it."""
    least, most = km / _FASTEST_KMPH * clock.HOUR, km / _SLOWEST_KMPH * clock.HOUR + _SLACK
    waiting = sorted(call.departs for call in origin if call.went_to == way and call.departs)
    for arrives in sorted(call.arrives for call in goal if call.came_from == -way):
        possible = [departs for departs in waiting if least <= arrives - departs <= most]
        if possible:
            waiting.remove(possible[-1])
            yield possible[-1], arrives
