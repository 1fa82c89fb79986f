"""One step of the present: rewind if it has just changed, read to the horizon, write the alarms."""

from collections.abc import Sequence
from functools import partial

from django.db import transaction

from alarms import ledger
from alarms.engine import HOLD, Finding
from alarms.judge import settled
from alarms.judge.compiled import StationRules, rules_for
from alarms.judge.horizon import SILENT_AFTER, Hearing, Horizon, Voice, find_horizon
from alarms.judge.past import imported_to, leave_to_the_past
from alarms.judge.run import Run, blackouts_of, checkpoint_before, gaps_of, is_long, spacing_for
from alarms.models import Checkpoint, Progress
from runtime import statements
from runtime.kept import code_stamp
from stations import rows as event_rows
from stations import spans
from stations.models import Gap, Keyframe, Rejudging, Source, Station, new_edition
from stations.store import rejudge

EVENTS_A_STEP = 2500
"""Keeps a transaction short: on SQLite, the gateway cannot acknowledge during one."""
_STEPS_WAITED_FOR = 12
"""With more than this between the rules and a live logger, they leap, and the past follows."""
_WORTH_COUNTING = 20
"""If so many were just stored, see whether they are all that is new before reading them back."""
_A_BACKLOG = 200
"""So many old events in one batch are followed by more, and each batch would be a rewind."""
_RETRIED = 100
"""A gap of more records than this is an outage, which no retry is about to fill."""
_LOOK_AGAIN = 400

_runs: dict[int, tuple[int, Run]] = {}


def judge(station: Station, sources: Sequence[Source], hearing: Hearing) -> bool:
    """Take one step, and set `wake_at` for the next. The station must be `locked`.

    Returns False, having done nothing, if the station's rules are not yet compiled.
    """
    if (rules := rules_for(station)) is None:
        station.wake_at = 0
        return False
    [progress] = statements.select(Progress, "station_id = %s", station.pk) or [
        Progress.objects.create(station=station, epoch=new_edition())
    ]
    settled.notice_upgrade(station, progress)
    _notice_new_rules(station, rules, progress)
    lately = progress.position - SILENT_AFTER
    gaps = gaps_of(sources, lately, event_rows.END_OF_TIME)
    horizon = _horizon(station, sources, gaps, progress, hearing)
    rewound = _answer_changes(station, sources, progress)

    run = _run(station, rules, sources, progress)
    upgrading = station.judged_by != code_stamp()
    goal = max(horizon.time, progress.position)
    until, rows = _next_stretch(station, run, progress, progress.position if upgrading else goal)
    if rows and until < goal and _leaps(station, run, sources, goal, hearing):
        until, rows = _next_stretch(station, run, progress, goal)
    if (began := run.position) < lately:
        gaps = gaps_of(sources, run.position, until)
    if saved := run.play(station, rows, until, blackouts_of(sources, gaps)):
        # Another worker's run may have saved the same already.
        Checkpoint.objects.bulk_create([s.checkpoint for s in saved], ignore_conflicts=True)
        Keyframe.objects.bulk_create([s.keyframe for s in saved], ignore_conflicts=True)
    rules.let_go(began, until)

    settling = progress.next_doubt is not None and progress.next_doubt <= until
    findings = [finding for finding in run.found() if finding.at > station.settled_to]
    if upgrading:
        settled.take_over(station, run.engine.standing())
    if settling or rewound or upgrading:
        remembered = run.engine.remembered()
        findings += [f for f in remembered if f.ends is None or f.at > station.settled_to]
    ledger.record(station, _not_overtaken(station, findings), until, imported_to(sources))
    if settling:
        progress.next_doubt = settled.withdraw_disproved(station, until)
    progress.position = until
    progress.edge = [len(run.edge), *run.edge[-1][:5]] if run.edge else []
    statements.update(progress, ("position", "edge", "epoch", "next_doubt"))
    station.wake_at = 0 if until < goal else _next_wake(run, sources, progress, horizon, hearing)
    # Only a step that commits may be built on.
    transaction.on_commit(partial(_runs.__setitem__, station.pk, (progress.epoch, run)))
    return True


def forget_run(station_id: int) -> None:
    _runs.pop(station_id, None)


def _notice_new_rules(station: Station, rules: StationRules, progress: Progress) -> None:
    if station.reread_from is None:
        return
    if rules.stamp == station.edition:
        rejudge(station, station.reread_from - 1, event_rows.END_OF_TIME)
        station.reread_from = None
    else:  # what the old rules read meanwhile, the new ones will read again
        station.reread_from = min(station.reread_from, progress.position + 1)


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
        if gap.missing and fresh and not _is_outage(gap, hearing):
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
            s.lost_from,
        )
        for s in sources
        if s.kind == Source.Kind.LIVE and s.newest is not None and s.heard_at is not None
    ]
    horizon = find_horizon(voices, hearing) if voices else Horizon(0, {}, None)

    # Imported logs may reach beyond the loggers. A logger that is being heard is waited for.
    unawaited = (s.newest + HOLD for s in sources if s.kind != Source.Kind.LIVE and s.newest)
    beyond = max(unawaited, default=0)
    if beyond > horizon.time and not any(v.via in hearing.connections for v in voices):
        horizon = horizon._replace(time=beyond)

    for source in sources:
        if (lost_from := horizon.lost_from.get(source.pk)) != source.lost_from:
            for time in {lost_from, source.lost_from}:
                if time is not None:
                    rejudge(station, time)
            source.lost_from = lost_from
            source.save(update_fields=["lost_from"])
    return horizon


def _is_outage(gap: Gap, hearing: Hearing) -> bool:
    """The logger is back, and has sent its present before its past."""
    return is_long(gap) and (gap.missing or 0) > _RETRIED and gap.ends > hearing.now - SILENT_AFTER


def _answer_changes(station: Station, sources: Sequence[Source], progress: Progress) -> bool:
    """Rewind for what has changed behind the position, or leave it to the past if that is far."""
    changed, station.changed = spans.up_to(station.changed, progress.position), []
    if station.reread_from is not None:
        station.changed = changed  # for the new rules, which may read it differently
        return False
    if not changed or not _history_changed(station, progress, first := changed[0][0]):
        return False
    start = checkpoint_before(station, first)
    after = start.time if start else -1
    near = (
        first > station.settled_to
        and (len(station.appended) < _A_BACKLOG or first > progress.position - SILENT_AFTER)
        and all(source.strays_from is None for source in sources)
        and not _is_far(station, after, progress.position)
    )
    if not near or Rejudging.objects.filter(station=station).exists():
        leave_to_the_past(station, changed)
    if near:
        Checkpoint.objects.filter(station=station, time__gt=after).delete()
        Keyframe.objects.filter(station=station, time__gt=after).delete()
        # What was concluded before the change still holds, so the run goes at least that far.
        progress.position, progress.epoch = max(after, first - 1), new_edition()
        progress.next_doubt = ledger.doubt(station, progress.position)
    return near


def _history_changed(station: Station, progress: Progress, first: int) -> bool:
    """Events that join the last instant after all those already read need no rewind."""
    if first < progress.position or first <= station.settled_to:
        return True
    if not progress.edge:
        return Checkpoint.objects.filter(station=station, time=first).exists()
    count, *last = progress.edge
    instant = event_rows.between(station.pk, first, first)
    return [list(row[:5]) for row in instant[count - 1 : count]] != [last]


def _is_far(station: Station, after: int, until: int) -> bool:
    """Whether it is more than one step's work, but for the last instant, which is indivisible."""
    most = EVENTS_A_STEP + 2 * spacing_for(len(station.plan.inputs))
    return event_rows.count(station.pk, after + 1, until - 1, most) == most


def _run(
    station: Station, rules: StationRules, sources: Sequence[Source], progress: Progress
) -> Run:
    epoch, run = _runs.pop(station.pk, (None, None))
    if run and epoch == progress.epoch:
        later = Checkpoint.objects.filter(station=station, time__gt=run.position)
        if run.position == progress.position or not (
            later.exists() or _is_far(station, run.position, progress.position)
        ):
            run.follow(rules)
            return run
    run = Run.resume(station, rules, checkpoint_before(station))
    if station.judged_by != code_stamp():
        run.save_soon()
    elif _is_far(station, run.position, progress.position):
        _leap(station, run, sources, progress.position)
    return run


def _leaps(
    station: Station, run: Run, sources: Sequence[Source], goal: int, hearing: Hearing
) -> bool:
    to, most = goal - SILENT_AFTER, _STEPS_WAITED_FOR * EVENTS_A_STEP
    live = goal > hearing.now - SILENT_AFTER and station.judged_by == code_stamp()
    if leaps := live and event_rows.count(station.pk, run.reads_from, to, most) == most:
        _leap(station, run, sources, to)
    return leaps


def _leap(station: Station, run: Run, sources: Sequence[Source], to: int) -> None:
    leave_to_the_past(station, [[run.position + 1, to]])
    run.leap(to, sources)


def _next_stretch(
    station: Station, run: Run, progress: Progress, goal: int
) -> tuple[int, list[event_rows.Row]]:
    """The time to stop at, never short of what other workers have read, and the events to it."""
    most, fresh = EVENTS_A_STEP + len(run.edge), station.appended
    if _WORTH_COUNTING < len(fresh) <= 3 * most and fresh[0].time >= run.reads_from:
        rows = event_rows.in_order([*run.edge, *(row for row in fresh if row[0] <= goal)])
        if len(rows) == event_rows.count(station.pk, run.reads_from, goal, len(rows) + 1):
            return goal, rows
    rows = event_rows.between(station.pk, run.reads_from, goal, most)
    if len(rows) < most:
        return goal, rows
    if rows[-1].time < progress.position:
        rows += event_rows.between(station.pk, rows[-1].time + 1, progress.position)
    return max(rows[-1].time, progress.position), rows


def _not_overtaken(station: Station, findings: list[Finding]) -> list[Finding]:
    """Leave out those that the past has ended or withdrawn, which the present does not yet know."""
    jobs = statements.select(Rejudging, "station_id = %s", station.pk) if findings else ()
    if not (early := {f.begins for job in jobs for f in findings if f.begins <= job.reached}):
        return findings
    alarms = station.alarms.filter(begins__in=early, doubtful=False)
    over = set(alarms.exclude(ends=None, withdrawn_at=None).values_list("rule", "gear", "begins"))
    return [finding for finding in findings if finding.identity not in over]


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
