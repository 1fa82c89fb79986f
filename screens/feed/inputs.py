"""A station's inputs as they are now, kept right whatever order their readings come in."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from stations.history import readings_between
from stations.models import Station
from stations.readings import Reading, Value
from stations.rows import END_OF_TIME
from stations.state import Panel


class TooLate(Exception):
    """A reading is older than the keyframe, so only the database can say whether it matters."""


@dataclass
class Inputs:
    code: str
    edition: int
    revision: int
    states: dict[str, tuple[Value, int]]
    """Each input's value, and since when."""
    _keyframe_time: int
    _heard: dict[str, int] = field(default_factory=dict)

    @classmethod
    def read(cls, station_id: int) -> Self:
        """It may hold batches later than `revision`; taking those a second time does no harm."""
        station = Station.objects.get(pk=station_id)
        panel, time = Panel.before(station, END_OF_TIME)
        inputs = cls(station.code, station.edition, station.revision, panel.states, time)
        inputs.take(readings_between(station, time + 1, END_OF_TIME))
        return inputs

    def take(self, readings: Iterable[Reading]) -> list[Reading]:
        """Returns those that changed something. For each input, the latest in time wins."""
        changes = []
        for reading in readings:
            time, name, value, _ = reading
            if time < self._heard.get(name, -1):
                continue
            if time <= self._keyframe_time:
                raise TooLate
            self._heard[name] = time
            if name not in self.states or self.states[name][0] != value:
                self.states[name] = value, time
                changes.append(reading)
        return changes
