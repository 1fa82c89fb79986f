"""Voltages, which wander inside their limits and follow the day's load."""

import math
from random import Random

from simulator.interlocking.relays import RelayRoom
from simulator.timeline import Process
from stations import plan

_DAY_S = 86_400
_TOLERANCE = 0.005
"""A logger records a voltage again once it has moved by this share of the nominal."""


class Supply:
    def __init__(self, room: RelayRoom, supply: plan.Supply, rng: Random) -> None:
        self.plan = supply
        self.name = supply.name
        self.sag = 0.0
        """Volts lost to wear."""
        self._room, self._rng = room, rng
        inside = supply.min < supply.nominal < supply.max
        self.usual = supply.nominal if inside else (supply.min + supply.max) / 2
        margin = min(self.usual - supply.min, supply.max - self.usual)
        # What feeds the signalling is regulated; the incoming mains is not.
        self._swing = margin * (0.4 if supply.feeds else 0.8)
        self._drift = 0.0
        self._forced: float | None = None
        room.inputs[self.name] = 0.0 if supply.standby else round(self.usual, 1)

    def wander(self) -> Process:
        while True:
            yield self._rng.uniform(30, 150)
            self._drift = max(-0.6, min(0.6, 0.9 * self._drift + self._rng.gauss(0, 0.1)))
            self._measure()

    def force(self, volts: float | None) -> None:
        """Keep the supply at `volts`, or with None let it recover."""
        self._forced = volts
        self._measure()

    def _measure(self) -> None:
        volts = self._forced
        if volts is None and self.plan.standby:
            volts = 0.0
        elif volts is None:
            load = 0.4 * math.sin(math.tau * self._room.timeline.stamp / 1000 / _DAY_S)
            volts = max(0.0, self.usual - self.sag + self._swing * (self._drift + load))
        if abs(volts - self._room.inputs[self.name]) >= _TOLERANCE * self.plan.nominal:
            self._room.record(self.name, round(volts, 1))
