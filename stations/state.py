"""The state of every input at any time: the nearest keyframe, and the events since."""

from collections.abc import Iterable
from typing import NamedTuple

from runtime.packing import pack, unpack
from stations.history import readings_between
from stations.models import Keyframe, Station
from stations.readings import Reading, Value
from stations.rows import END_OF_TIME


class InputState(NamedTuple):
    value: Value
    since: int


def state_at(station: Station, time: int = END_OF_TIME) -> dict[str, InputState]:
    """Each input that had been heard of by `time`, which by default is after the newest event."""
    return {name: InputState(*state) for name, state in Panel.at(station, time).states.items()}


class Panel:
    """Inputs' states, kept up with readings."""

    def __init__(self, states: dict[str, tuple[Value, int]] | None = None) -> None:
        self.states = states or {}

    @classmethod
    def at(cls, station: Station, time: int) -> "Panel":
        panel, start = cls.before(station, time)
        if start < time:
            panel.apply(readings_between(station, start + 1, time))
        return panel

    @classmethod
    def before(cls, station: Station, time: int) -> tuple["Panel", int]:
        """The latest keyframe at or before `time`, and its own time."""
        frames = Keyframe.objects.filter(station=station, time__lte=time)
        if frame := frames.order_by("-time").first():
            return cls(unpack(frame.packed)), frame.time
        return cls(), -1

    def apply(self, readings: Iterable[Reading]) -> None:
        states = self.states
        for time, name, value, _ in readings:
            if name not in states or states[name][0] != value:
                states[name] = value, time

    def keyframe(self, station: Station, time: int) -> Keyframe:
        return Keyframe(station=station, time=time, packed=pack(self.states))
