"""Stored alarms, read by incident. An alarm with no root leads one, be it only of itself."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Window
from django.db.models.functions import Coalesce, RowNumber

from alarms.models import POPS_UP, STANDING, Alarm

INCIDENT = Coalesce("root", "pk")
"""`Alarm.incident`, for a query."""
MOST_LISTED = 20


class Incident(NamedTuple):
    lead: Alarm
    consequences: list[Alarm]
    """Up to `MOST_LISTED`: those that wait to be acknowledged, then the newest."""
    alarms: int
    standing: int
    waiting: int
    """These three count the lead and all of its consequences, listed or not."""


def leads_of(alarms: QuerySet[Alarm], *, few: bool = False) -> QuerySet[Alarm]:
    """The alarms that lead their incidents. Unless they are `few`, fit only for taking a page."""
    if few:
        return Alarm.objects.filter(pk__in=alarms.values(lead=INCIDENT))
    itself, under_it = (Exists(alarms.filter(**{key: OuterRef("pk")})) for key in ("pk", "root"))
    return Alarm.objects.filter(itself | under_it, root=None)


def incidents_led_by(leads: Sequence[Alarm]) -> list[Incident]:
    under = Alarm.objects.filter(root__in=leads, withdrawn_at=None)
    rank = Window(RowNumber(), "root", ["-waiting", "-begins", "-pk"])
    first = under.annotate(waiting=POPS_UP).annotate(rank=rank).filter(rank__lte=MOST_LISTED)
    listed: dict[int | None, list[Alarm]] = defaultdict(list)
    for alarm in first.select_related("station", "acknowledged_by").order_by("begins", "pk"):
        listed[alarm.root_id].append(alarm)
    whole = Alarm.objects.filter(
        Q(pk__in=[lead.pk for lead in leads]) | Q(root__in=leads, withdrawn_at=None)
    )
    counted = whole.values_list(INCIDENT).annotate(
        all=Count("pk"), standing=Count("pk", filter=STANDING), waiting=Count("pk", filter=POPS_UP)
    )
    counts = {lead: figures for lead, *figures in counted.order_by()}
    return [Incident(lead, listed[lead.pk], *counts[lead.pk]) for lead in leads]
