"""Tracks taken away from ordinary traffic for a while, for a maintainer or a fault."""

from collections.abc import Iterable

from simulator.interlocking.gear import Track
from simulator.timeline import Process, until
from simulator.traffic.station import Station

_SETTLING_S = 12
"""Quiet on either side, so that what happens is not taken for the last train's doing."""


class Possession:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._tracks: set[Track] = set()

    def take(self, tracks: Iterable[Track], *, urgent: bool = True) -> Process:
        """Wait for the tracks. If it is urgent, new trains are held back meanwhile."""
        control, panel = self._station.control, self._station.panel
        wanted = set(tracks)
        control.possessions_waiting += urgent
        yield from until(lambda: not panel.protecting and control.possess(wanted), every=2)
        control.possessions_waiting -= urgent
        self._tracks = wanted
        yield _SETTLING_S

    def give_up(self) -> Process:
        if self._tracks:
            yield _SETTLING_S
        while self._tracks:
            self._station.control.give_back(self._tracks.pop())
