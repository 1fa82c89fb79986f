"""An engine at a position in a station's stored history."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple, Self

from alarms.editions import Edition, editions_of
from alarms.engine import Engine, Finding
from alarms.models import Checkpoint
from runtime.packing import pack, unpack
from stations.models import Keyframe, Station
from stations.readings import Reading
from stations.rows import Row
from stations.state import Panel

EVENTS_A_CHECKPOINT = 2000

_time = itemgetter(0)


class Blackout(NamedTuple):
    """From this time a source's inputs are unknown, until it gives them again."""

    time: int
    source: int


def prepare(station: Station) -> None:
    """Compile the station's newest rules, which are then kept for its runs."""
    newest = editions_of(station)[-1]
    Engine(newest.era.plan, newest.rulebook)


class Run:
    def __init__(self, station: Station, time: int, state: Any, panel: Panel) -> None:
        self.position = time
        self.edge: list[Row] = []
        """The events read at `position` itself, where more may yet arrive."""
        self._sealed = True
        """At a checkpoint every event at `position` has been read, though `edge` lists none."""
        self._panel = panel
        self._unsaved = 0
        self._findings: list[Finding] = []
        self._take_up(station, state)

    @classmethod
    def from_checkpoint(cls, station: Station) -> Self:
        checkpoint = Checkpoint.objects.filter(station=station).order_by("-time").first()
        if checkpoint is None:
            return cls(station, -1, None, Panel())
        panel, _ = Panel.before(station, checkpoint.time)
        return cls(station, checkpoint.time, unpack(checkpoint.packed), panel)

    @property
    def reads_from(self) -> int:
        return self.position + self._sealed

    def play(
        self, station: Station, rows: list[Row], until: int, blackouts: Sequence[Blackout]
    ) -> list[Finding]:
        """Read `rows`, all those stored from `reads_from` to `until`; return what is found."""
        if station.edition != self._edition_stamp:
            self._take_up(station, self._hand_over())
        edge = rows[bisect_left(rows, until, key=_time) :]
        rows = rows[len(self.edge) :]
        spacing = max(EVENTS_A_CHECKPOINT, 2 * len(self._panel.states))
        while (due := max(spacing - self._unsaved, 0)) < len(rows):
            # A checkpoint lies between two instants, never within one.
            cut = bisect_right(rows, max(rows[due].time - 1, rows[0].time), key=_time)
            if cut == len(rows):
                break
            self._play(rows[:cut], rows[cut].time - 1, blackouts)
            self._save(station)
            rows = rows[cut:]
        if until >= self.reads_from:
            self._play(rows, until, blackouts)
            self.edge, self._sealed = edge, False
        found, self._findings = self._findings + self.engine.drain(), []
        return found

    def _take_up(self, station: Station, state: Any) -> None:
        self._edition_stamp = station.edition
        editions = editions_of(station)
        begun = bisect_right(editions, max(self.position, 0), key=_time)
        self._coming = editions[begun:]
        self._start(editions[max(begun - 1, 0)], state)

    def _start(self, edition: Edition, state: Any) -> None:
        self._wiring = edition.era.wiring
        self.engine = Engine(edition.era.plan, edition.rulebook, state)

    def _hand_over(self) -> Any:
        self._findings += self.engine.drain()
        return self.engine.state()

    def _play(self, rows: list[Row], until: int, blackouts: Sequence[Blackout]) -> None:
        breaks: list[Edition | Blackout] = [*self._coming, *blackouts]
        for step in sorted((b for b in breaks if self.position < b[0] <= until), key=_time):
            cut = bisect_left(rows, step[0], key=_time)
            self._read(rows[:cut])
            rows = rows[cut:]
            if isinstance(step, Edition):
                self.engine.advance(step.holds_from)
                self._start(step, self._hand_over())
            elif channels := self._wiring.sources.get(step.source):
                self.engine.feed([Reading(step.time, name, None, True) for name in channels.inputs])
        self._read(rows)
        self.engine.advance(until)
        self.position = until

    def _read(self, rows: list[Row]) -> None:
        readings = self._wiring.readings(rows)
        self.engine.feed(readings)
        self._panel.apply(readings)
        self._unsaved += len(rows)

    def _save(self, station: Station) -> None:
        """Another worker's run may have saved the same already."""
        state = pack(self._hand_over())
        checkpoint = Checkpoint(station=station, time=self.position, packed=state)
        Checkpoint.objects.bulk_create([checkpoint], ignore_conflicts=True)
        keyframe = self._panel.keyframe(station, self.position)
        Keyframe.objects.bulk_create([keyframe], ignore_conflicts=True)
        self._unsaved = 0
