"""One step of the judge: rewind if history changed, read on to the horizon, write the alarms."""

from collections.abc import Sequence
from functools import partial

from django.db import transaction

from alarms import ledger
from alarms.judge.horizon import SILENT_AFTER, Hearing, Horizon, Voice, find_horizon
from alarms.judge.run import Blackout, Run
from alarms.models import Checkpoint, Progress
from runtime import statements
from stations import rows as event_rows
from stations.models import Gap, Keyframe, Source, Station, new_edition
from stations.store import rejudge

EVENTS_A_STEP = 5000
"""Keeps a transaction short: on SQLite, the gateway cannot acknowledge during one."""
_WORTH_COUNTING = 20
"""If so many were just stored, see whether they are all that is new before reading them back."""
_LOOK_AGAIN = 400

_runs: dict[int, tuple[int, Run]] = {}


def judge(station: Station, sources: Sequence[Source], hearing: Hearing) -> None:
    """Take one step, and set `wake_at` for the next. The station must be `locked`."""
    [progress] = statements.select(Progress, "station_id = %s", station.pk) or [
        Progress.objects.create(station=station, epoch=new_edition())
    ]
    lately = progress.position - SILENT_AFTER
    gaps = _gaps(sources, lately, event_rows.END_OF_TIME)
    horizon = _horizon(station, sources, gaps, progress, hearing)
    if _history_changed(station, progress):
        _rewind(station, progress)
    station.rejudge_from = None

    run = _run(station, progress)
    goal = max(horizon.time, progress.position)
    until, rows = _next_stretch(station, run, progress, goal)
    if run.position < lately:
        gaps = _gaps(sources, run.position, until)
    findings = run.play(station, rows, until, _blackouts(sources, gaps))

    imported_to = max((s.newest or 0 for s in sources if not s.live), default=0)
    settling = progress.next_doubt is not None and progress.next_doubt <= until
    ledger.record(
        station, findings + (run.engine.standing() if settling else []), until, imported_to
    )
    if settling:
        progress.next_doubt = ledger.withdraw_disproved(station, until)
    progress.position = until
    progress.edge = [len(run.edge), *run.edge[-1][:5]] if run.edge else []
    statements.update(progress, ("position", "edge", "epoch", "next_doubt"))
    station.wake_at = 0 if until < goal else _next_wake(run, sources, progress, horizon, hearing)
    # Only a step that commits may be built on.
    transaction.on_commit(partial(_runs.__setitem__, station.pk, (progress.epoch, run)))


def _horizon(
    station: Station,
    sources: Sequence[Source],
    gaps: Sequence[Gap],
    progress: Progress,
    hearing: Hearing,
) -> Horizon:
    unpassed: dict[int, list[tuple[int, int]]] = {}
    for gap in gaps:
        fresh = gap.ends >= progress.position or gap.noticed_at > hearing.now - SILENT_AFTER
        if gap.missing and fresh:
            unpassed.setdefault(gap.source_id, []).append((gap.begins, gap.noticed_at))
    # A busy logger may not yet have had a quiet minute to show that it is like its neighbours.
    loggers_punctual = any(s.punctual for s in sources if s.protocol == "s99")
    voices = [
        Voice(
            s.pk,
            s.newest,
            s.lag,
            s.heard_at,
            s.via,
            s.punctual or (loggers_punctual and s.protocol == "s99"),
            unpassed.get(s.pk, ()),
        )
        for s in sources
        if s.live and s.newest is not None and s.heard_at is not None
    ]
    horizon = find_horizon(voices, hearing) if voices else Horizon(0, {}, None)

    # Imported logs may reach beyond the loggers. A logger that is being heard is waited for.
    imported_to = max((s.newest or 0 for s in sources if not s.live), default=0)
    if imported_to > horizon.time and not any(v.via in hearing.connections for v in voices):
        horizon = horizon._replace(time=imported_to)

    for source in sources:
        if (lost_from := horizon.lost_from.get(source.pk)) != source.lost_from:
            rejudge(station, min(t for t in (lost_from, source.lost_from) if t is not None))
            source.lost_from = lost_from
            source.save(update_fields=["lost_from"])
    return horizon


def _history_changed(station: Station, progress: Progress) -> bool:
    """Events that join the last instant after all those already read need no rewind."""
    if station.rejudge_from is None or station.rejudge_from > progress.position:
        return False
    if station.rejudge_from < progress.position:
        return True
    if not progress.edge:
        return False
    count, *last = progress.edge
    instant = event_rows.between(station.pk, progress.position, progress.position)
    return [list(row[:5]) for row in instant[count - 1 : count]] != [last]


def _rewind(station: Station, progress: Progress) -> None:
    checkpoints = Checkpoint.objects.filter(station=station)
    checkpoints.filter(time__gte=station.rejudge_from).delete()
    time = checkpoints.order_by("-time").values_list("time", flat=True).first() or -1
    Keyframe.objects.filter(station=station, time__gt=time).delete()
    # What was concluded before the change still holds, so the run goes at least that far.
    sound_to = max(time, (station.rejudge_from or 0) - 1)
    progress.position, progress.epoch = sound_to, new_edition()
    progress.next_doubt = ledger.doubt(station, sound_to)


def _run(station: Station, progress: Progress) -> Run:
    epoch, run = _runs.pop(station.pk, (None, None))
    if run and epoch == progress.epoch:
        if run.position == progress.position:
            return run
        if not Checkpoint.objects.filter(station=station, time__gt=run.position).exists():
            return run
    return Run.from_checkpoint(station)


def _next_stretch(
    station: Station, run: Run, progress: Progress, goal: int
) -> tuple[int, list[event_rows.Row]]:
    """The time to stop at, never short of what other workers have read, and the events to it."""
    most, fresh = EVENTS_A_STEP + len(run.edge), station.appended
    if _WORTH_COUNTING < len(fresh) <= 2 * most and fresh[0].time >= run.reads_from:
        rows = event_rows.in_order([*run.edge, *(row for row in fresh if row[0] <= goal)])
        if len(rows) == event_rows.count(station.pk, run.reads_from, goal):
            return goal, rows
    rows = event_rows.between(station.pk, run.reads_from, goal, most)
    if len(rows) < most:
        return goal, rows
    if rows[-1].time < progress.position:
        rows += event_rows.between(station.pk, rows[-1].time + 1, progress.position)
    return max(rows[-1].time, progress.position), rows


def _gaps(sources: Sequence[Source], ending_after: int, beginning_by: int) -> list[Gap]:
    where = f"source_id IN ({statements.ids_of(sources)}) AND ends >= %s AND begins <= %s"
    return statements.select(Gap, where, ending_after, beginning_by)


def _blackouts(sources: Sequence[Source], gaps: Sequence[Gap]) -> list[Blackout]:
    """Sources that are lost now, and long stretches of records that never came."""
    lost = [Blackout(s.lost_from + 1, s.pk) for s in sources if s.lost_from is not None]
    return lost + [
        Blackout(gap.begins + 1, gap.source_id)
        for gap in gaps
        if gap.ends - gap.begins > SILENT_AFTER and gap.missing != 1
    ]


def _next_wake(
    run: Run, sources: Sequence[Source], progress: Progress, horizon: Horizon, hearing: Hearing
) -> int | None:
    soon = hearing.now + _LOOK_AGAIN
    if any((source.newest or 0) > run.position for source in sources):
        return soon
    awaited = [t for t in (run.engine.next_deadline(), progress.next_doubt) if t is not None]
    if not awaited:
        return None
    if horizon.lag is None:
        # A connection that opened just now may be missing from the hearing.
        return (
            soon if any((source.heard_at or 0) > hearing.now - 1000 for source in sources) else None
        )
    return max(soon, min(awaited) + horizon.lag)
