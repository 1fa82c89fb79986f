"""The event browser and its printout, the trends, and the train chart."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from accounts.access import access_station, sees_everything, stations_for
from screens import printout
from screens.train_chart import MOST_STATIONS, train_chart
from screens.trends import trends as trends_of
from screens.views.answers import answers_in_json, chosen_station, period_in, time_in


def events(request: HttpRequest) -> HttpResponse:
    strays = "unconfigured" in request.GET and sees_everything(request.user)
    station = None if strays else chosen_station(request)
    context = {
        "station": station,
        "stations": stations_for(request.user),
        "strays": strays,
        "may_see_strays": sees_everything(request.user),
        "gear": [gear.name for gear in station.plan.gear()] if station else [],
        "feed": {"yards": [station.code] if station else []},
    }
    return render(request, "screens/events.html", context)


def print_events(request: HttpRequest, code: str) -> HttpResponse:
    station, query, status = access_station(request.user, code.upper()), request.GET, 200
    try:
        first, last = (time_in(request, name, station.zone) for name in ("since", "until"))
        lines = printout.lines(station, first, last, query.get("gear", ""), query.get("input", ""))
    except ValidationError as error:
        messages.error(request, error.messages[0])
        lines, status = [], 400
    context = {"station": station, "lines": lines, "cut": len(lines) == printout.MOST_LINES}
    return render(request, "screens/printout.html", context, status=status)


def trends(request: HttpRequest) -> HttpResponse:
    context = {"station": chosen_station(request), "stations": stations_for(request.user)}
    return render(request, "screens/trends.html", context)


@answers_in_json
def trend_data(request: HttpRequest, code: str) -> dict[str, Any]:
    station = access_station(request.user, code.upper())
    first, last = period_in(request, station.zone, longest=31 * 24)
    return {"first": first, "last": last, "zone": station.timezone} | trends_of(
        station, first, last
    )


def chart(request: HttpRequest) -> HttpResponse:
    placed = stations_for(request.user).exclude(km=None).order_by("section")
    sections = placed.values_list("section", flat=True).distinct()
    return render(request, "screens/train_chart.html", {"sections": list(sections)})


@answers_in_json
def chart_data(request: HttpRequest) -> dict[str, Any]:
    line = stations_for(request.user).filter(section=request.GET.get("section", ""))
    stations = list(line.exclude(km=None).order_by("km", "code")[:MOST_STATIONS])
    if not stations:
        raise ValidationError(_("No station of this section has a kilometre."))
    first, last = period_in(request, stations[0].zone, longest=24)
    period = {"first": first, "last": last, "zone": stations[0].timezone}
    return period | train_chart(stations, first, last)
