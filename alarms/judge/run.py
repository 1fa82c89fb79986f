"""An engine at a position in a station's stored history."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, Self

from alarms.editions import Edition
from alarms.engine import HOLD, Engine, Finding
from alarms.judge.compiled import StationRules
from alarms.judge.horizon import SILENT_AFTER
from alarms.models import Checkpoint
from runtime import statements
from runtime.packing import pack, unpack
from stations.models import Gap, Keyframe, Source, Station
from stations.readings import Reading
from stations.rows import END_OF_TIME, Row
from stations.state import Panel

EVENTS_A_CHECKPOINT = 2000

_time = itemgetter(0)


class Blackout(NamedTuple):
    """From this time a source's inputs are unknown, until it gives them again."""

    time: int
    source: int


class Saved(NamedTuple):
    """All that a run knows between two instants."""

    checkpoint: Checkpoint
    keyframe: Keyframe


def gaps_of(sources: Sequence[Source], ending_after: int, beginning_by: int) -> list[Gap]:
    where = f"source_id IN ({statements.ids_of(sources)}) AND ends >= %s AND begins <= %s"
    return statements.select(Gap, where, ending_after, beginning_by)


def blackouts_of(sources: Sequence[Source], gaps: Sequence[Gap]) -> list[Blackout]:
    """Sources that are lost now, and long stretches of records that never came."""
    lost = [Blackout(s.lost_from + 1, s.pk) for s in sources if s.lost_from is not None]
    # The last word before a gap may be a drop, which the engine holds before it counts.
    return lost + [Blackout(gap.begins + HOLD + 1, gap.source_id) for gap in gaps if is_long(gap)]


def is_long(gap: Gap) -> bool:
    return gap.ends - gap.begins > SILENT_AFTER and gap.missing != 1


def checkpoint_before(station: Station, time: int = END_OF_TIME) -> Checkpoint | None:
    where = "station_id = %s AND time < %s ORDER BY time DESC LIMIT 1"
    return next(iter(statements.select(Checkpoint, where, station.pk, time)), None)


def spacing_for(inputs: int) -> int:
    """Events between checkpoints, which cost more as a station grows."""
    return max(EVENTS_A_CHECKPOINT, 2 * inputs)


class Run:
    def __init__(self, rules: StationRules, time: int, state: Any, panel: Panel) -> None:
        self.position = time
        self.edge: list[Row] = []
        """The events read at `position` itself, where more may yet arrive."""
        self._sealed = True
        """At a checkpoint every event at `position` has been read, though `edge` lists none."""
        self._panel = panel
        self._unsaved = 0
        self._findings: list[Finding] = []
        self._take_up(rules, state)

    @classmethod
    def resume(cls, station: Station, rules: StationRules, checkpoint: Checkpoint | None) -> Self:
        if checkpoint is None:
            return cls(rules, -1, None, Panel())
        time = checkpoint.time
        return cls(rules, time, unpack(checkpoint.packed), Panel.at(station, time))

    @property
    def reads_from(self) -> int:
        return self.position + self._sealed

    def follow(self, rules: StationRules) -> None:
        if rules is not self._rules:
            self._take_up(rules, self._hand_over())

    def play(
        self, station: Station, rows: list[Row], until: int, blackouts: Sequence[Blackout]
    ) -> list[Saved]:
        """Read `rows`, all those stored from `reads_from` to `until`, with pauses to save."""
        edge = rows[bisect_left(rows, until, key=_time) :]
        rows, saved = rows[len(self.edge) :], []
        spacing = spacing_for(len(self._panel.states))
        while (due := max(spacing - self._unsaved, 0)) < len(rows):
            # A checkpoint lies between two instants, never within one.
            cut = bisect_right(rows, max(rows[due].time - 1, self.position + 1), key=_time)
            if cut == len(rows):
                break
            self.read(rows[:cut], rows[cut].time - 1, blackouts)
            saved.append(self.save(station))
            rows = rows[cut:]
        if until >= self.reads_from:
            self.read(rows, until, blackouts)
            self.edge, self._sealed = edge, False
        return saved

    def read(self, rows: list[Row], until: int, blackouts: Sequence[Blackout]) -> None:
        breaks: list[Edition | Blackout] = [*self._coming, *blackouts]
        for step in sorted((b for b in breaks if self.position < b[0] <= until), key=_time):
            cut = bisect_left(rows, step[0], key=_time)
            self._feed(rows[:cut])
            rows = rows[cut:]
            if isinstance(step, Edition):
                self.engine.advance(step.holds_from)
                self._start(step, self._hand_over())
                self.save_soon()  # so that a restart needs the new edition alone
            elif channels := self._wiring.sources.get(step.source):
                self.engine.feed([Reading(step.time, name, None, True) for name in channels.inputs])
        self._feed(rows)
        self.engine.advance(until)
        self.position = until

    def leap(self, to: int, sources: Iterable[Source]) -> None:
        """Go on from `to` without reading what lies before it, and so with every input unknown."""
        self.read([], to, [Blackout(self.position + 1, source.pk) for source in sources])
        self.edge, self._sealed, self._panel = [], False, Panel()
        self.save_soon()
        self.found()

    def found(self) -> list[Finding]:
        """What is new or changed since the last call."""
        found, self._findings = self._findings + self.engine.drain(), []
        return found

    def save(self, station: Station) -> Saved:
        self._unsaved = 0
        checkpoint = Checkpoint(station=station, time=self.position, packed=pack(self._hand_over()))
        return Saved(checkpoint, self._panel.keyframe(station, self.position))

    def save_soon(self) -> None:
        self._unsaved = END_OF_TIME

    def _take_up(self, rules: StationRules, state: Any) -> None:
        self._rules = rules
        holding, *self._coming = rules.since(self.position)
        self._start(holding, state)

    def _start(self, edition: Edition, state: Any) -> None:
        self._wiring = edition.era.wiring
        wiring = self._rules.wiring(edition)
        self.engine = Engine(edition.era.plan, edition.rulebook, state, wiring=wiring)

    def _hand_over(self) -> Any:
        self._findings += self.engine.drain()
        return self.engine.state()

    def _feed(self, rows: list[Row]) -> None:
        readings = self._wiring.readings(rows)
        self.engine.feed(readings)
        self._panel.apply(readings)
        self._unsaved += len(rows)
