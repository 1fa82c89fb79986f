"""Asking for a report, and who may see one."""

import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from rest_framework import serializers

from accounts.access import User, access_station, require_role, sees_everything, stations_for
from reports.kinds import KINDS
from reports.models import Order
from reports.output.formats import FORMATS
from reports.period import Period
from reports.prediction.watch import DAYS_WATCHED
from reports.tasks import print_reports
from runtime import clock
from runtime.jobs import MOST_UNFINISHED

SHORT_STATION_DAYS = 100
_MOST_INPUTS = 200


class ReportQuery(serializers.Serializer[None]):
    station = serializers.CharField(
        default="",
        allow_blank=True,
        max_length=4000,
        help_text="Codes, with commas. Else all of yours.",
    )
    division = serializers.CharField(default="", allow_blank=True, max_length=64)
    to = serializers.CharField(
        default="", allow_blank=True, max_length=40, help_text="The last day, or an ISO 8601 time."
    )
    format = serializers.ChoiceField(list(FORMATS), default="json")
    inputs = serializers.CharField(
        default="", allow_blank=True, max_length=8000, help_text="Inputs or gear, with commas."
    )
    confirmed_only = serializers.BooleanField(default=False)
    operators = serializers.IntegerField(default=1, min_value=1, max_value=1000)

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        first = serializers.CharField(
            default="", allow_blank=True, max_length=40, help_text="The first day, or a time."
        )
        return {**super().get_fields(), "from": first}


def usual_period(kind: str) -> tuple[str, str]:
    """Up to today; the daily report is of yesterday."""
    today = clock.to_datetime(clock.now(), timezone.get_default_timezone()).date()
    last = today - timedelta(days=kind == "daily")
    return str(last - timedelta(days=KINDS[kind].usual_days - 1)), str(last)


def draft_order(user: User, kind: str, query: dict[str, Any]) -> Order:
    """A checked order, not yet saved. `query` is what `ReportQuery` made of the request."""
    if kind not in KINDS:
        raise Http404(_("There is no such report."))
    codes = _stations(user, query)
    if KINDS[kind].one_station and len(codes) != 1:
        raise ValidationError(_("This report is of one station. Choose it."))
    inputs = _listed(query["inputs"])
    if kind == "inputs" and not 0 < len(inputs) <= _MOST_INPUTS:
        raise ValidationError(_("Name from 1 to %(most)d inputs.") % {"most": _MOST_INPUTS})
    first, last = _period(kind, query["from"], query["to"])
    try:
        days = Period.parse(first, last).length / clock.DAY
    except ValueError as error:
        raise ValidationError(str(error)) from None
    return Order(
        by=require_role(user),
        kind=kind,
        format=query["format"],
        language=translation.get_language() or "en",
        stations=codes,
        whole=sees_everything(user) and not (query["station"] or query["division"]),
        options={"from": first, "to": last, "inputs": inputs}
        | {key: query[key] for key in ("division", "confirmed_only", "operators")},
        long=(DAYS_WATCHED if kind == "watch-list" else days) * len(codes) > SHORT_STATION_DAYS,
    )


def place(order: Order) -> Order:
    if Order.unfinished().filter(by=order.by).count() >= MOST_UNFINISHED:
        raise ValidationError(_("Too many of your reports are waiting. Try again shortly."))
    order.save()
    print_reports.soon(int(order.long))
    return order


def orders_for(user: User) -> QuerySet[Order]:
    own = Q(by=require_role(user))
    return Order.objects.filter(own | Q(by=None) if sees_everything(user) else own)


def may_read(user: User) -> Callable[[Order], bool]:
    """A report stays its reader's only while every station in it does."""
    mine, everything = set(stations_for(user).values_list("code", flat=True)), sees_everything(user)
    return lambda order: everything or (not order.whole and mine.issuperset(order.stations))


def access_order(user: User, pk: int) -> Order:
    order = get_object_or_404(orders_for(user), pk=pk)
    if not may_read(user)(order):
        raise Http404(_("There is no such report."))
    return order


def _stations(user: User, query: dict[str, Any]) -> list[str]:
    if named := _listed(query["station"].upper()):
        return [access_station(user, code).code for code in named]
    stations = stations_for(user)
    if query["division"]:
        stations = stations.filter(division=query["division"])
    return list(stations.values_list("code", flat=True))


def _period(kind: str, first: str, last: str) -> tuple[str, str]:
    # An unescaped + in a URL arrives as a space.
    first, last = (re.sub(r"(:\d\d(?:\.\d+)?) (?=\d)", r"\1+", one) for one in (first, last))
    if not (first or last):
        first, last = usual_period(kind)
    if KINDS[kind].one_day or not (first and last):
        day = (last or first)[: len("2026-03-04")]
        return (day, day) if KINDS[kind].one_day else (first or day, last or day)
    return first, last


def _listed(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (name.strip() for name in text.split(",")))))
