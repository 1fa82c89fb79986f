from collections.abc import Callable
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.access import has_role
from accounts.roles import Role
from alarms.disconnections import disconnect, disconnections_for, reconnect
from alarms.pages.forms import attempt, chosen_station, number
from alarms.yard.parts import Yard
from runtime import clock
from stations.models import Station


@require_http_methods(["GET", "HEAD", "POST"])
def show(request: HttpRequest) -> HttpResponse:
    context = chosen_station(request)
    station = context["station"]
    if request.method == "POST" and attempt(request, _action(request, station)):
        return redirect(f"{request.path}?station={station.code}")
    context |= {
        "disconnections": disconnections_for(request.user).order_by("-ends")[:200],
        "sections": Yard(station.plan).sections if station else {},
        "chosen": request.POST.get("gear", "").partition(":")[2] or request.GET.get("gear"),
        "now": clock.now(),
        "may_act": has_role(request.user, Role.MAINTAINER),
    }
    status = 400 if request.method == "POST" else 200
    return render(request, "alarms/disconnections.html", context, status=status)


def _action(request: HttpRequest, station: Station | None) -> Callable[[], object]:
    form = request.POST
    if "reconnect" in form:
        return partial(reconnect, request.user, number(form.get("reconnect")))
    kind, _, gear = form.get("gear", "").partition(":")
    code, minutes = station.code if station else "", number(form.get("minutes"))
    return partial(disconnect, request.user, code, gear, minutes, form.get("reason", ""), kind)
