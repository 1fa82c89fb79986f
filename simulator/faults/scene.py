"""What a fault's script has to work with, and the catalogue that scripts are entered in."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from simulator.account import Injection
from simulator.interlocking.gear import Track
from simulator.interlocking.relays import Relay
from simulator.interlocking.yard import Yard
from simulator.timeline import Process
from simulator.traffic.possession import Possession
from simulator.traffic.station import Station

BOBBING_SIGNALS = ("signal-bobbing", "signal-bobbing-control")
"""What any bobbing control does to the signals that work by themselves in rear of it."""
ANYTHING = ("*",)
"""For a fault that can make the relays show any other."""

_Site = TypeVar("_Site")


class Scene:
    def __init__(self, station: Station, injection: Injection) -> None:
        self.station, self.injection = station, injection
        self.yard, self.panel, self.rng = station.yard, station.panel, station.rng
        self._possession = Possession(station)

    @classmethod
    def of(cls, station: Station, name: str, gear: str) -> "Scene":
        """A scene for the script `name`, entered in the station's account."""
        script = SCRIPTS[name]
        injection = Injection(script.alarm, station.plan.code, gear, script.also, name=name)
        station.account.append(injection)
        return cls(station, injection)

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
    alarm: str = ""


FAULTS: dict[str, Fault] = {}
"""The plainest cause of each alarm of Annexure B7, under the alarm's name."""
MORE_FAULTS: dict[str, Fault] = {}
"""Those of the other alarms, and further causes of some, under names of their own."""
WORKINGS: dict[str, Fault] = {}
"""What is no fault, and so must raise nothing."""
SCRIPTS = ChainMap(WORKINGS, MORE_FAULTS, FAULTS)

_Sites = Callable[[Station], Mapping[str, _Site]]
_Script = Callable[[Scene, _Site], Process]


def fault(
    *alarms: str, at: _Sites[_Site], also: tuple[str, ...] = ()
) -> Callable[[_Script[_Site]], _Script[_Site]]:
    """Enter a script as the cause of `alarms`, all of which it raises."""

    def enter(script: _Script[_Site]) -> _Script[_Site]:
        for alarm in alarms:
            others = tuple(other for other in alarms if other != alarm) + also
            FAULTS[alarm] = Fault(at, script, others, alarm)
        return script

    return enter


def further_fault(
    alarm: str, at: _Sites[_Site], also: tuple[str, ...] = (), name: str = ""
) -> Callable[[_Script[_Site]], _Script[_Site]]:
    """Enter the cause of an alarm beyond Annexure B7, or under a `name` another cause of any."""

    def enter(script: _Script[_Site]) -> _Script[_Site]:
        MORE_FAULTS[name or alarm] = Fault(at, script, also, alarm)
        return script

    return enter


def working(
    name: str, at: _Sites[_Site], also: tuple[str, ...] = ()
) -> Callable[[_Script[_Site]], _Script[_Site]]:
    """Enter a script of ordinary working. `also` are the records that it may fairly leave."""

    def enter(script: _Script[_Site]) -> _Script[_Site]:
        WORKINGS[name] = Fault(at, script, also)
        return script

    return enter


def hold(relay: Relay, up: bool, seconds: float) -> Process:
    with relay.held(up):
        yield seconds


def bob(relay: Relay, down_s: float = 0.8) -> Process:
    for _ in range(3):
        yield from hold(relay, False, down_s)
        yield 1.9


def wired(*relays: Relay) -> bool:
    return all(relay.wired for relay in relays)


def around(yard: Yard, names: Iterable[str | None]) -> list[Track]:
    """The named tracks and their neighbours."""
    tracks = [yard.tracks[name] for name in names if name]
    return [each for track in tracks for each in (track, *track.neighbours)]
