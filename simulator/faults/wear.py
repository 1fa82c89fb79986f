"""Slow deterioration: gear that works a little worse each day, until it raises its alarm."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from simulator.faults.operating import CANCELLATION, cancel, cancellable
from simulator.faults.relay_room import live_supplies
from simulator.faults.scene import FAULTS, Scene, around
from simulator.faults.special import Move
from simulator.interlocking.gear import Point, Track
from simulator.interlocking.relays import Relay
from simulator.interlocking.signals import Signal
from simulator.interlocking.supplies import Supply
from simulator.timeline import Process
from simulator.traffic.station import Station
from simulator.traffic.upkeep import flicker

_DAY_S = 86_400
_WORST = 1.3
"""Wear goes on until it is this many times what raises the alarm."""
_SLUGGISH_S = 10
_BOBS_A_DAY = 12


@dataclass(frozen=True)
class Wear:
    kind: str
    station: str
    gear: str
    begins: int
    fails: int
    """When it reaches the threshold of its alarm. Both are in ms since the epoch."""


def _progress(station: Station, wear: Wear) -> Iterator[float]:
    """Each time it is asked: 0 at the beginning and 1 at the failure, gathering pace."""
    while True:
        elapsed = max(0, station.timeline.stamp - wear.begins) / (wear.fails - wear.begins)
        yield min(elapsed**1.5, _WORST)


def _stiffen(station: Station, wear: Wear, point: Point) -> Process:
    sound = point.throw_s
    for worn in _progress(station, wear):
        point.throw_s = sound + (_SLUGGISH_S - sound) * worn
        yield 1800


def _sag(station: Station, wear: Wear, supply: Supply) -> Process:
    for worn in _progress(station, wear):
        supply.sag = (supply.usual - supply.plan.min) * worn
        yield 1800


def _loosen(station: Station, wear: Wear, relay: Relay, tracks: list[Track]) -> Process:
    """Single drops come more and more often; from the failure on, they come in bursts."""
    for worn in _progress(station, wear):
        if station.rng.random() < worn * _BOBS_A_DAY * 600 / _DAY_S:
            yield from flicker(station, relay, tracks, drops=3 if worn >= 1 else 1)
        yield 600


def _loosen_track(station: Station, wear: Wear, track: Track) -> Process:
    return _loosen(station, wear, track.tpr, around(station.yard, [track.name]))


def _loosen_lamp(station: Station, wear: Wear, signal: Signal) -> Process:
    return _loosen(station, wear, signal.recr, [t for t in (signal.rear, signal.ahead) if t])


def _drift(station: Station, wear: Wear, move: Move) -> Process:
    """A timer shows its time only when it is used, so its route is cancelled about daily."""
    for worn in _progress(station, wear):
        scene = Scene.of(station, CANCELLATION[0], wear.gear)
        timer = 1 + 0.1 * worn + station.rng.gauss(0, 0.003)
        yield from scene.play(partial(cancel, timer=timer), move)
        yield station.rng.uniform(0.5, 1.5) * _DAY_S


WEAR: dict[
    str, tuple[Callable[[Station], Mapping[str, Any]], Callable[[Station, Wear, Any], Process]]
] = {
    "slow-point": (FAULTS["point-sluggish"].sites, _stiffen),
    "bobbing-track": (FAULTS["track-bobbing"].sites, _loosen_track),
    "bobbing-lamp": (FAULTS["signal-bobbing"].sites, _loosen_lamp),
    "sagging-supply": (live_supplies, _sag),
    "drifting-timer": (cancellable, _drift),
}
"""By kind: where it can happen, and how it goes."""
