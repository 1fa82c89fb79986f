"""Choosing a report, waiting for it, and reading it."""

import json
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.access import (
    has_role,
    require_role,
    sees_everything,
    stations_for,
)
from accounts.models import Person
from accounts.roles import Role
from reports import conf, ordering
from reports.kinds import KINDS
from reports.models import Order, Printout, Subscription
from reports.output.formats import LINES_ON_SCREEN, SCREEN
from reports.period import Period
from reports.printing import period_of
from reports.subscriptions import access_reader, set_subscribed


def choose(request: HttpRequest, kind: str = "daily") -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    context = _form(request, kind, (request.POST or request.GET).dict())
    if request.method == "POST":
        query = ordering.ReportQuery(data=request.POST.dict())
        try:
            if not query.is_valid():
                raise ValidationError([f"{key}: {why[0]}" for key, why in query.errors.items()])
            order = ordering.place(ordering.draft_order(request.user, kind, query.validated_data))
            return redirect("reports:report", order.pk)
        except ValidationError as error:
            context["errors"] = error.messages
    readable = ordering.may_read(request.user)
    orders = ordering.orders_for(request.user).filter(kind=kind).order_by("-pk")
    context["recent"] = [
        (one, period_of(one)) for one in orders.filter(day=None)[:10] if readable(one)
    ]
    if kind == "daily":
        context |= _schedule(request, orders)
    return render(request, "reports/choose.html", context)


def report(request: HttpRequest, pk: int) -> HttpResponse:
    order = ordering.access_order(request.user, pk)
    everyone = order.whole or len(order.stations) != 1
    given = {**order.options, "station": "" if everyone else order.stations[0]}
    given["inputs"] = ", ".join(given.get("inputs", ()))
    context = _form(request, order.kind, given) | {"order": order, "period": period_of(order)}
    if order.state == Order.State.DONE and order.format == SCREEN:
        shown = json.loads(bytes(Printout.objects.get(order=order).content))
        context |= {"report": shown, "most_lines": LINES_ON_SCREEN}
    return render(request, "reports/report.html", context)


@require_POST
def subscribe(request: HttpRequest) -> HttpResponse:
    person = access_reader(request.user, request.POST.get("person"))
    set_subscribed(person, "stop" not in request.POST, request.user)
    return redirect("reports:new", "daily")


def _form(request: HttpRequest, kind: str, given: dict[str, Any]) -> dict[str, Any]:
    first, last = ordering.usual_period(kind)
    stations = stations_for(request.user)
    try:
        until = Period.parse(given.get("from", first), given.get("to", last)).ends
    except ValueError:
        until = Period.parse(first, last).ends
    return {
        "kinds": KINDS,
        "kind": kind,
        "chosen": KINDS[kind],
        "stations": stations,
        "divisions": sorted({station.division for station in stations} - {""}),
        "until": f"{until:%Y-%m-%dT%H:%M}",
        "given": {"from": first, "to": last, "operators": 1} | given,
    }


def _schedule(request: HttpRequest, orders: QuerySet[Order]) -> dict[str, Any]:
    person = require_role(request.user)
    administers = has_role(person, Role.ADMINISTRATOR) and sees_everything(person)
    people = Person.objects.filter(is_active=True).exclude(email="").order_by("name")
    subscribed = set(Subscription.objects.values_list("person", flat=True))
    mailings = Order.objects.filter(day__isnull=False, by__isnull=False).order_by("day")
    latest = {
        order.by_id: order for order in (mailings if administers else mailings.filter(by=person))
    }
    return {
        "scheduled": list(
            filter(ordering.may_read(person), orders.exclude(day=None).order_by("-day")[:31])
        ),
        "daily_at": conf.DAILY_AT,
        "has_mail": bool(settings.EMAIL_HOST),
        "readers": [
            (one, one.pk in subscribed, latest.get(one.pk))
            for one in (people if administers else people.filter(pk=person.pk))
        ],
    }
