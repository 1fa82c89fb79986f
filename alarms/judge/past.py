"""Judging a station's past again, a checkpoint at a time, while its present goes on.

Each step is worked out with no lock held, and then written in one short transaction. It writes only
findings that have ended: one that stands part of the way through the past must not ring as if it
stood now. Those that still stand at the end are written by the present, when it takes over.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from alarms import ledger
from alarms.engine import HOLD, Finding
from alarms.judge import compiled, settled
from alarms.judge.run import Run, Saved, blackouts_of, checkpoint_before, gaps_of, spacing_for
from alarms.models import Alarm, Checkpoint, Progress
from runtime.packing import unpack
from stations import rows as event_rows
from stations import spans
from stations.history import history_of
from stations.models import Keyframe, Rejudging, Source, Station, new_edition
from stations.spans import Span
from stations.store import AFTERMATH, locked, rejudge

_FEW_EVENTS = 50
_IDENTITY = ("rule", "gear", "begins")


class _Step(NamedTuple):
    after: int
    """Nothing had changed up to here."""
    saved: Saved
    found: list[Finding]
    remembered: list[Finding]


def leave_to_the_past(station: Station, changed: Sequence[Span]) -> None:
    """The station must be `locked`."""
    job = Rejudging.objects.filter(station=station).first()
    job = job or Rejudging(station=station, begins=changed[0][0])
    job.spans, job.begins = spans.joined([*job.spans, *changed]), min(job.begins, changed[0][0])
    telling = (s for s in spans.up_to(changed, station.settled_to) if _tells_anything(station, s))
    job.changed, job.stamp = spans.joined([*job.changed, *telling]), new_edition()
    job.save()


def unjudged_from(station: Station) -> int | None:
    """The earliest time that the rules have yet to read, or None if they have nothing in hand."""
    times = [job.spans[0][0] for job in Rejudging.objects.filter(station=station)]
    if station.behind_since is not None:
        positions = Progress.objects.filter(station=station).values_list("position", flat=True)
        times += [positions.first() or 0, *(first for first, _ in station.changed)]
        times += [] if station.reread_from is None else [station.reread_from]
    return min(times, default=None)


def imported_to(sources: Iterable[Source]) -> int:
    imported = (s.newest + HOLD for s in sources if s.kind == Source.Kind.IMPORTED and s.newest)
    return max(imported, default=0)


def judge_past(station_id: int, *, wait: bool = True) -> bool:
    """Take one step, and return whether one was due. Without `wait`, compile in the background."""
    job = Rejudging.objects.select_related("station").filter(pk=station_id).first()
    if job is None or job.station.reread_from is not None:
        return False
    station, sources = job.station, list(job.station.sources.all())
    if any(source.strays_from is not None for source in sources):
        return False  # half a history would raise alarms that the other half withdraws
    if not (rules := compiled.rules_for(station)) or rules.stamp != station.edition:
        return False
    progress = Progress.objects.get(station=station)
    start = checkpoint_before(station, job.spans[0][0])
    after = start.time if start else -1
    stretch = _next_stretch(station, after, progress.position)
    step = None
    if stretch:
        until, rows = stretch
        ready = all(map(rules.has_ready, rules.between(after, until)))
        if not (ready or wait or compiled.has_failed(station_id)):
            compiled.ask_for(station_id, (after, until))
            return False
        run = Run.resume(station, rules, start)
        run.read(rows, until, blackouts_of(sources, gaps_of(sources, after, until)))
        sound_to = max(after, job.spans[0][0] - 1)
        step = _Step(sound_to, run.save(station), run.found(), run.engine.remembered())
        rules.let_go(after, until)

    with locked(station_id) as held:
        unchanged = Rejudging.objects.filter(pk=station_id, stamp=job.stamp).exists()
        if unchanged and held.edition == station.edition:
            if step:
                _write(held, job, step, imported_to(sources))
            else:
                _hand_over(held, job, after)
    return True


def _next_stretch(
    station: Station, after: int, position: int
) -> tuple[int, list[event_rows.Row]] | None:
    """Where to stop and the events up to there, or None if the present can read the rest."""
    later = Checkpoint.objects.filter(station=station, time__gt=after).order_by("time")
    stops = list(later.values_list("time", flat=True)[:1])
    if after < station.settled_to:
        stops.append(station.settled_to)
    spacing = spacing_for(len(station.plan.inputs))
    rows = event_rows.between(station.pk, after + 1, min([*stops, position]), 3 * spacing // 2)
    if len(rows) >= 3 * spacing // 2 and (until := rows[spacing].time) < position:
        return until, [row for row in rows if row.time <= until]
    return (min(stops), rows) if stops and min(stops) <= position else None


def _write(station: Station, job: Rejudging, step: _Step, imported: int) -> None:
    until = step.saved.checkpoint.time

    def is_open(judged_at: int, *times: int | None) -> bool:
        return judged_at > station.settled_to or settled.is_near(job.changed, *times)

    in_settled_days = until <= station.settled_to
    as_before = _replace(step.saved, any_rules=in_settled_days)
    ended = {f.identity: f for f in [*step.found, *step.remembered] if f.ends is not None}
    found = {*ended, *(finding.identity for finding in step.remembered)}
    if as_before and not in_settled_days:
        # The alarms of these know more, since they may have joined an incident later.
        for finding in step.remembered:
            ended.pop(finding.identity, None)
    news = [f for f in ended.values() if is_open(f.at, f.begins, f.ends)]
    ledger.record(station, settled.untold(station, news), until, imported)
    judged = station.alarms.filter(
        origin=Alarm.Origin.RULE, withdrawn_at=None, judged_at__range=(step.after + 1, until)
    )
    if disproved := [
        pk
        for pk, judged_at, *identity in judged.values_list("pk", "judged_at", *_IDENTITY)
        if tuple(identity) not in found and is_open(judged_at, identity[2])
    ]:
        Alarm.objects.filter(pk__in=disproved).update(doubtful=True)
        settled.withdraw_disproved(station, until)

    standing = [f for f in step.remembered if f.ends is None and is_open(f.at, f.begins)]
    unread = spans.after(job.spans, until)
    if (
        not as_before
        or not _are_recorded(station, standing, until)
        or (in_settled_days and settled.is_near(job.changed, until))
    ):
        unread = spans.joined([*unread, [until + 1, until + 1]])
    job.spans, job.reached, job.stamp = unread, max(job.reached, until), new_edition()
    if unread:
        job.save()
    else:
        _finish(station, job)


def _replace(saved: Saved, *, any_rules: bool) -> bool:
    """Store it, and return whether it is what was there. An old release's rules cannot agree."""
    same = True
    for new, matters in ((saved.checkpoint, not any_rules), (saved.keyframe, True)):
        old = type(new).objects.filter(station=new.station_id, time=new.time).first()
        if old is None or unpack(old.packed) != unpack(new.packed):
            same = same and old is not None and not matters
            new.pk = old.pk if old else None
            new.save()
    return same


def _are_recorded(station: Station, standing: Collection[Finding], time: int) -> bool:
    """Whether each has an alarm that stood at `time`, as it has unless the past changed twice."""
    alarms = station.alarms.filter(begins__in={f.begins for f in standing}, withdrawn_at=None)
    stood = alarms.exclude(ends__isnull=False, judged_at__lte=time)
    return {f.identity for f in standing} <= set(stood.values_list(*_IDENTITY))


def _hand_over(station: Station, job: Rejudging, after: int) -> None:
    """The present rewinds to the last checkpoint, which the past has made, and goes on from it."""
    Keyframe.objects.filter(station=station, time__gt=after).delete()
    Progress.objects.filter(station=station).update(epoch=new_edition(), next_doubt=after)
    rejudge(station, after + 1)
    _finish(station, job)


def _finish(station: Station, job: Rejudging) -> None:
    job.delete()
    station.revision += 1  # screens take the state of the inputs afresh


def _tells_anything(station: Station, span: Span) -> bool:
    """A stray health record is no reason to open settled days."""
    rows = event_rows.between(station.pk, span[0], span[1] - AFTERMATH, _FEW_EVENTS)
    return not 0 < len(rows) < _FEW_EVENTS or bool(history_of(station).readings(rows))
