"""The maintenance plan: kept by users, served to the hump, and ticked off by its reports."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User
from equipment.hump.models import InstructionItem, Work
from equipment.hump.reference import gear_at
from equipment.models import Equipment
from protocols.hump import real_time
from protocols.hump.maintenance import PlanEntry
from protocols.hump.requests import PlanRequest
from runtime import clock

LARGEST_NUMBER = 2**32 - 1
MOST_SERVED = 50_000
_EARLY = clock.DAY
_LATE = 7 * clock.DAY


def works_of(equipment: Equipment) -> QuerySet[Work]:
    return Work.objects.filter(station=equipment.station)


def plan_work(equipment: Equipment, **fields: Any) -> Work:
    """Add a job or, if the same is planned for the same time, bring that up to date."""
    if not 0 < fields["begins"] < fields["ends"] <= LARGEST_NUMBER * clock.SECOND:
        raise ValidationError(_("A job must end after it begins, and before the year 2106."))
    same = {name: fields.get(name, 0) for name in ("place", "item", "object", "asset", "begins")}
    work = works_of(equipment).filter(**same, planned=True).first() or Work(
        station=equipment.station
    )
    for name, value in (fields | {"withdrawn": False}).items():
        setattr(work, name, value)
    work.save()
    return work


@transaction.atomic
def add_work(equipment: Equipment, by: User, **fields: Any) -> Work:
    _check_known(equipment, fields)
    work = plan_work(equipment, **fields)
    audit.record(by, "work.planned", station=equipment.station, target=str(work), **fields)
    return work


def _check_known(equipment: Equipment, fields: dict[str, Any]) -> None:
    """As far as the station has instructions and reference data to check against."""
    items = InstructionItem.objects.filter(station=equipment.station)
    if not fields.get("work_code") and items.exists() and not items.filter(item=fields["item"]):
        raise ValidationError(_("The instructions have no item %(item)s.") % fields)
    objects = gear_at(equipment.source.station_id).get(fields["place"])
    if objects and fields.get("object") and fields["object"] not in objects:
        raise ValidationError(_("Place %(place)s has no gear with the id %(object)s.") % fields)


@transaction.atomic
def remove_work(work: Work, by: User) -> None:
    if work.done_begins is not None:
        raise ValidationError(_("Work that has been done stays on record."))
    audit.record(
        by,
        "work.removed",
        station=work.station,
        target=str(work),
        item=work.item,
        begins=work.begins,
    )
    work.delete()


def status_of(work: Work, now: int) -> str:
    if work.done_begins is not None:
        return (
            "unplanned" if not work.planned else "late" if work.done_begins > work.ends else "done"
        )
    return "withdrawn" if work.withdrawn else "overdue" if now > work.ends else "planned"


def plan_for(
    station_id: int | None, request: PlanRequest, places: Iterable[int] = ()
) -> dict[int, list[PlanEntry]]:
    """The jobs that overlap the interval asked for, by place.

    A place that is left out is one that is not monitored (§2.4.6), so `places`, and every other
    that the station knows of, is listed even with no jobs.
    """
    worked_at = Work.objects.filter(station=station_id).values_list("place", flat=True).distinct()
    monitored = {*places, *gear_at(station_id), *worked_at}
    found = Work.objects.filter(
        station=station_id,
        planned=True,
        withdrawn=False,
        begins__lt=(request.ends + 1) * clock.SECOND,
        ends__gte=request.begins * clock.SECOND,
    )
    if request.filters:
        monitored &= {each.place for each in request.filters}
        found = found.filter(place__in=monitored)
    codes = dict(
        InstructionItem.objects.filter(station=station_id).values_list("item", "work_code")
    )
    wanted = {(each.place, each.asset, each.gang) for each in request.filters}
    plan: dict[int, list[PlanEntry]] = {place: [] for place in sorted(monitored)}
    for work in found.order_by("begins", "pk")[:MOST_SERVED]:
        fits = {(work.place, asset, gang) for asset in (0, work.asset) for gang in (0, work.gang)}
        if not wanted or wanted & fits:
            times = (work.begins, work.ends, work.done_begins or 0, work.done_ends or 0)
            begins, ends, done_begins, done_ends = (time // clock.SECOND for time in times)
            code = work.work_code or codes.get(work.item, "")
            plan.setdefault(work.place, []).append(
                PlanEntry(begins, ends, done_begins, done_ends, code)
            )
    return plan


def store_works(equipment: Equipment, content: dict[str, Any]) -> None:
    """Take what the hump says of maintenance (table 26). Hearing it twice changes nothing."""
    for place, fields in content["works"]:
        told = real_time.Work(*fields)
        begins = (told.begins or content["sent"]) * clock.SECOND
        ends = max(begins, told.ends * clock.SECOND)
        work = _job_meant(works_of(equipment).filter(place=place), told, begins)
        if told.flag not in tuple(real_time.WorkFlag):
            equipment.journal.create(
                time=clock.now(), text=f"Work {told.id} has the unknown flag {told.flag}"
            )
            continue
        if work is None and told.flag == real_time.WorkFlag.REMOVED:
            continue
        work = work or Work(station=equipment.station, place=place, item=told.item, planned=False)
        work.hump_id, work.object = told.id, told.object
        work.withdrawn = told.flag == real_time.WorkFlag.REMOVED
        if told.flag == real_time.WorkFlag.PLANNED:
            work.planned, work.begins, work.ends = True, begins, ends
        elif told.flag == real_time.WorkFlag.DONE:
            work.done_begins, work.done_ends = begins, ends if told.ends else None
            work.evidence = told.evidence
            if not work.planned:
                work.begins, work.ends = begins, ends
        work.save()


def _job_meant(works: QuerySet[Work], told: real_time.Work, begins: int) -> Work | None:
    """The job with the hump's id, or else the one of ours that fits best.

    The plan that is served carries no ids, so a report is matched by item, gear and time.
    """
    if known := works.filter(hump_id=told.id, item=told.item).first():
        return known
    open_ = works.filter(
        item=told.item, object__in=(0, told.object), done_begins=None, withdrawn=False
    )
    when = {
        real_time.WorkFlag.PLANNED: Q(hump_id=None, begins=begins),
        real_time.WorkFlag.DONE: Q(begins__lte=begins + _EARLY, ends__gte=begins - _LATE),
    }.get(told.flag, Q(pk=None))  # type: ignore[call-overload]
    return min(
        open_.filter(when),
        key=lambda work: (max(0, work.begins - begins, begins - work.ends), not work.object),
        default=None,
    )
