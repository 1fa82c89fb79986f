"""Keeping an equipment's inputs: their last values, and their changes as events."""

from equipment.models import Equipment, JournalLine
from protocols.logbook import Change, Value
from runtime.packing import pack, unpack
from stations.models import Station
from stations.readings import Reading
from stations.store import MAX_NAMED_INPUTS, store_readings


class Picture:
    """Each input's value, the time since which it has held, and the connection that told it.

    A new connection tells every input again. Only what differs is stored, and what it does not
    tell within a while becomes unknown.
    """

    def __init__(self, equipment: Equipment) -> None:
        self._equipment = equipment
        self._unpacked: dict[str, tuple[Value, int, int]] | None = None
        self._readings: list[Reading] = []
        self._texts: list[JournalLine] = []
        self._latest: dict[str, int] = {}

    @property
    def _held(self) -> dict[str, tuple[Value, int, int]]:
        if self._unpacked is None:  # most news is a heartbeat, which needs none of this
            self._unpacked = unpack(self._equipment.picture) if self._equipment.picture else {}
        return self._unpacked

    def change(self, change: Change, via: int) -> None:
        name, value = change.input, change.value
        last, since, _ = self._held.get(name, (None, 0, 0))
        if value != last:
            # Strictly later than the last, or the store would take a quick return for a repeat.
            since = max(change.time, since + 1, self._latest.get(name, 0) + 1)
            self._tell(since, name, value, change.stated, was=last)
        if value is None:
            self._held.pop(name, None)
        else:
            self._held[name] = (value, since, via)

    def forget_untold(self, time: int, via: int) -> None:
        for name in [name for name, (_, _, told_by) in self._held.items() if told_by != via]:
            self.change(Change(time, name, None), via)

    def lapse(self) -> None:
        """Nothing is known after the last word. The values stay, to be shown as stale."""
        equipment = self._equipment
        if equipment.alive_at is not None and not equipment.lapsed:
            equipment.lapsed = True
            for name, (value, since, _) in self._held.items():
                self._tell(self._lapsed_at(since), name, None, True, was=value)

    def resume(self, time: int, via: int) -> None:
        """A connection that was only held up will not repeat itself, so its values hold again."""
        if self._equipment.lapsed:
            self._equipment.lapsed = False
            held, self._unpacked = self._held, {}
            for name, (value, since, told_by) in held.items():
                self._latest[name] = self._lapsed_at(since)
                if told_by == via:
                    self.change(Change(time, name, value, stated=True), via)

    def save(self, station: Station | None) -> None:
        equipment, changed = self._equipment, ["alive_at", "lapsed"]
        if self._unpacked is not None:
            equipment.picture = pack(self._unpacked)
            changed.append("picture")
        equipment.save(update_fields=changed)
        JournalLine.objects.bulk_create(self._texts)
        if self._readings:
            store_readings(station, equipment.source, self._storable())

    def _lapsed_at(self, since: int) -> int:
        return max(self._equipment.alive_at or 0, since) + 1

    def _tell(self, time: int, name: str, value: Value, stated: bool, *, was: Value) -> None:
        self._latest[name] = time
        if not isinstance(was if value is None else value, str):
            self._readings.append(Reading(time, name, value, stated))  # type: ignore[arg-type]
        elif value or (was and value is not None):
            text = f"{name}: {value or '—'}"[:400]
            self._texts.append(JournalLine(equipment=self._equipment, time=time, text=text))

    def _storable(self) -> list[Reading]:
        """Past the store's limit new inputs get no history, but their alarms are still raised."""
        names, inputs = {reading.input for reading in self._readings}, self._equipment.source.inputs
        if inputs.count() + len(names) <= MAX_NAMED_INPUTS:
            return self._readings
        known = set(inputs.values_list("name", flat=True))
        if len(known | names) <= MAX_NAMED_INPUTS:
            return self._readings
        text = f"There are {MAX_NAMED_INPUTS:,} inputs already, so new ones have no history"
        self._equipment.journal.get_or_create(text=text, defaults={"time": self._readings[0].time})
        return [reading for reading in self._readings if reading.input in known]
