"""Reporting the changes that a snapshot shows to have been missed.

The snapshot itself puts the state right. It is compared with what went before only once the rules
have passed it, since by then packets that were merely delayed have had their chance.
"""

from django.db.models import QuerySet

from alarms.ledger import LATE_AFTER, raise_alarm, withdraw_alarm
from alarms.models import Alarm, Progress
from links.models import Parcel
from links.s99.loggers import loggers, remembering
from links.s99.memory import LoggerMemory
from protocols.s99.records import RecordType
from protocols.sentence import Sentence
from runtime import clock
from stations import rows as event_rows
from stations.history import history_of
from stations.models import Source, Station
from stations.readings import Value
from stations.state import state_at

ALARM = "changes-missed"

_SNAPSHOTS = (RecordType.SNAPSHOT, RecordType.SNAPSHOT_AT_RESET)
_ONE_SNAPSHOT = 5 * clock.SECOND
_SCAN_LAG = clock.SECOND
"""A snapshot may show a change just before the change's own record is made."""
_MOST_UNCHECKED = 500
_CHECKED_A_TURN = 4
_MOST_NAMED = 12


def note_snapshot(logger: Source, memory: LoggerMemory, time: int) -> None:
    unchecked = memory.unchecked_snapshots
    if logger.station_id and not any(abs(time - each) <= _ONE_SNAPSHOT for each in unchecked[-4:]):
        memory.unchecked_snapshots = [*unchecked, time][-_MOST_UNCHECKED:]


def check_snapshots_again(logger: Source, memory: LoggerMemory, since: int) -> None:
    """Late records have filled a gap, and may be the very changes that were reported missed."""
    for time in _reports(logger).filter(begins__gte=since).values_list("begins", flat=True):
        note_snapshot(logger, memory, time)


def check_snapshots() -> None:
    waiting = loggers().filter(station__isnull=False, memory__has_key="unchecked_snapshots")
    # A logger that is still being drained comes first: this check holds its station's lock.
    draining = Parcel.objects.filter(set_aside="").values("source")
    waiting = waiting.exclude(pk__in=draining)
    positions = dict(Progress.objects.values_list("station", "position"))
    for logger in waiting.filter(station__behind_since=None, station__rejudging=None):
        passed = positions.get(logger.station_id or 0, 0)
        earliest = min(LoggerMemory.of(logger).unchecked_snapshots, default=passed)
        if logger.station and earliest + _ONE_SNAPSHOT < passed:
            history_of(logger.station).era_at(earliest).wiring  # noqa: B018 (slow, so not locked)
            for _ in range(_CHECKED_A_TURN):
                if not _check_one(logger, passed):
                    break


def _check_one(logger: Source, passed: int) -> bool:
    """Returns whether more are waiting."""
    with remembering(logger) as (logger, memory):
        time, *rest = sorted(memory.unchecked_snapshots) or [passed]
        if time + _ONE_SNAPSHOT >= passed:
            return False
        memory.unchecked_snapshots = rest
        # What was known before its first record came from imported logs.
        if logger.station and time > (memory.first or time):
            _report(logger, time, _missed(logger.station, logger, time))
    return bool(rest)


def _missed(station: Station, logger: Source, time: int) -> dict[str, Value]:
    history = history_of(station)
    known = {name: state.value for name, state in state_at(station, time - 1).items()}
    found: dict[str, tuple[Value, int]] = {}
    for row in event_rows.between(station.pk, time, time + _ONE_SNAPSHOT + _SCAN_LAG):
        snapshot = row.type in _SNAPSHOTS and row.time <= time + _ONE_SNAPSHOT
        for _, name, value, _ in history.readings([row]) if row.source == logger.pk else ():
            if snapshot and known.get(name) not in (None, value):
                found[name] = value, row.time
            elif not snapshot and name in found:
                shown, shown_at = found[name]
                if shown == value and row.time - shown_at <= _SCAN_LAG:
                    del found[name]
            known[name] = value
    return {name: value for name, (value, _) in found.items()}


def _report(logger: Source, time: int, missed: dict[str, Value]) -> None:
    if not missed:
        for disproved in _reports(logger).filter(begins=time):
            withdraw_alarm(disproved)
        return
    named = [f"{name} {'up' if value else 'down'}" for name, value in missed.items()]
    figures = {"gear": str(logger), "changes": ", ".join(named[:_MOST_NAMED])}
    text = Sentence("A snapshot from {gear} shows changes that never arrived: {changes}.", figures)
    if len(named) > _MOST_NAMED:
        text = Sentence(
            "A snapshot from {gear} shows changes that never arrived: {changes} and {more} more.",
            figures | {"more": str(len(named) - _MOST_NAMED)},
        )
    raise_alarm(
        logger.station, ALARM, str(logger), begins=time, ends=time, category="network",
        text=text, confirmed=False, late=time < clock.now() - LATE_AFTER,
    )  # fmt: skip


def _reports(logger: Source) -> QuerySet[Alarm]:
    return Alarm.objects.filter(
        station=logger.station_id, rule=ALARM, gear=str(logger), withdrawn_at=None
    )
