"""What a fault's script has to work with, and the catalogue that scripts are entered in."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from simulator.interlocking.gear import Track
from simulator.interlocking.relays import Relay
from simulator.interlocking.yard import Yard
from simulator.timeline import Process
from simulator.traffic.possession import Possession
from simulator.traffic.station import Station

BOBBING_SIGNALS = ("signal-bobbing", "signal-bobbing-control")
"""What any bobbing control does to the signals that work by themselves in rear of it."""

_Site = TypeVar("_Site")


@dataclass
class Injection:
    """A fault that has been asked for. Its times are filled in as it is acted out."""

    alarm: str
    station: str
    gear: str
    also: tuple[str, ...]
    """What else this fault may truly raise, on any gear."""
    began: int | None = None
    """When it got the tracks that it needs, in ms since the epoch."""
    ended: int | None = None
    """When all was right again."""


class Scene:
    def __init__(self, station: Station, injection: Injection) -> None:
        self.station, self.injection = station, injection
        self.yard, self.panel, self.rng = station.yard, station.panel, station.rng
        self._possession = Possession(station)

    def possess(self, tracks: Iterable[Track | None]) -> Process:
        """Keep ordinary trains off `tracks` until the script ends. Call it once."""
        self.injection.began = None
        yield from self._possession.take(filter(None, tracks))
        self.injection.began = self.station.timeline.stamp

    def play(self, script: Callable[["Scene", _Site], Process], site: _Site) -> Process:
        self.injection.began = self.station.timeline.stamp
        yield from script(self, site)
        yield from self._possession.give_up()
        self.injection.ended = self.station.timeline.stamp


@dataclass(frozen=True)
class Fault:
    sites: Callable[[Station], Mapping[str, Any]]
    """Where it can happen, by the name of the gear that the alarm is about."""
    script: Callable[[Scene, Any], Process]
    also: tuple[str, ...]


FAULTS: dict[str, Fault] = {}


def fault(
    *alarms: str, at: Callable[[Station], Mapping[str, _Site]], also: tuple[str, ...] = ()
) -> Callable[[Callable[[Scene, _Site], Process]], Callable[[Scene, _Site], Process]]:
    """Enter a script as the cause of `alarms`, all of which it raises."""

    def enter(script: Callable[[Scene, _Site], Process]) -> Callable[[Scene, _Site], Process]:
        for alarm in alarms:
            others = tuple(other for other in alarms if other != alarm) + also
            FAULTS[alarm] = Fault(at, script, others)
        return script

    return enter


def hold(relay: Relay, up: bool, seconds: float) -> Process:
    with relay.held(up):
        yield seconds


def bob(relay: Relay) -> Process:
    for _ in range(3):
        yield from hold(relay, False, 0.8)
        yield 1.9


def wired(*relays: Relay) -> bool:
    return all(relay.wired for relay in relays)


def around(yard: Yard, names: Iterable[str | None]) -> list[Track]:
    """The named tracks and their neighbours."""
    tracks = [yard.tracks[name] for name in names if name]
    return [each for track in tracks for each in (track, *track.neighbours)]
