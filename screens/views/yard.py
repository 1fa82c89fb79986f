"""A station's yard: live, in replay, and in the editor."""

import json
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST

from accounts.access import access_station, has_role, stations_for
from accounts.roles import Role
from runtime import clock
from screens.drawing import save_drawing
from screens.panels import panel_at, wired_panel
from screens.recording import recording_around
from screens.views.answers import answers_in_json, chosen_station, time_in
from screens.words import states
from stations.models import Event, Station
from stations.rows import END_OF_TIME
from stations.state import state_at
from stations.yard import Overrides, check_drawing, draw

_RUN_UP = 10 * clock.SECOND
"""How long before an alarm began its replay opens."""


def some_yard(request: HttpRequest) -> HttpResponse:
    station = chosen_station(request)
    return redirect("screens:yard", station.code) if station else redirect("screens:wall")


def yard(request: HttpRequest, code: str) -> HttpResponse:
    station = access_station(request.user, code.upper())
    context = {
        "station": station,
        "stations": stations_for(request.user),
        "feed": {"yards": [station.code]},
        "opening": {"code": station.code, "zone": station.timezone, **_opening(request, station)},
        "may_draw": has_role(request.user, Role.ENGINEER),
    }
    return render(request, "screens/yard.html", context)


def _opening(request: HttpRequest, station: Station) -> dict[str, Any]:
    try:
        opening = {"at": _moment(request, station), "gear": request.GET.get("gear")}
    except ValidationError as error:
        messages.error(request, error.messages[0])
        opening = {}
    if number := request.GET.get("alarm"):
        found = station.alarms.filter(pk=number) if number.isdecimal() and len(number) < 19 else []
        for alarm in found:
            at = opening.get("at") or alarm.begins - _RUN_UP
            return {"at": at, "gear": alarm.gear, "inputs": alarm.inputs, "alarm": alarm.pk}
        raise Http404(_("There is no such alarm."))
    return opening


def _moment(request: HttpRequest, station: Station) -> int | None:
    """The time to replay. A logger's clock may be ahead, so its records are never refused."""
    time = time_in(request, "at", station.zone)
    to_come = time is not None and time > clock.now() + clock.MINUTE
    if to_come and not Event.objects.filter(station=station, time__gte=time).exists():
        raise ValidationError(_("That time has not come yet."))
    return time


@gzip_page
@answers_in_json
def panel(request: HttpRequest, code: str) -> dict[str, Any]:
    station = access_station(request.user, code.upper())
    return wired_panel(station, time_in(request, "at", station.zone) or END_OF_TIME)


@gzip_page
@answers_in_json
def recording(request: HttpRequest, code: str) -> dict[str, Any]:
    station = access_station(request.user, code.upper())
    return recording_around(station, _moment(request, station))


def editor(request: HttpRequest, code: str) -> HttpResponse:
    station = access_station(request.user, code.upper(), Role.ENGINEER)
    start = {
        "code": station.code,
        "version": station.version,
        "drawing": Overrides.read(station.plan.drawing).section(),
    }
    has_line = bool(panel_at(station, END_OF_TIME)[1].places)
    return render(
        request, "screens/editor.html", {"station": station, "start": start, "has_line": has_line}
    )


@require_POST
@answers_in_json
def preview(request: HttpRequest, code: str) -> dict[str, Any]:
    station = access_station(request.user, code.upper(), Role.ENGINEER)
    drawn = draw(station.plan, _posted(request, station)[0])
    values = {name: state.value for name, state in state_at(station).items()}
    return {"svg": drawn.svg(values, words=states()), "places": drawn.places}


@require_POST
@answers_in_json
def save(request: HttpRequest, code: str) -> dict[str, Any]:
    station = access_station(request.user, code.upper(), Role.ENGINEER)
    overrides, version = _posted(request, station)
    return {"version": save_drawing(station, overrides, version=version, by=request.user).version}


def _posted(request: HttpRequest, station: Station) -> tuple[Overrides, int]:
    try:
        body = json.loads(request.body)
        drawing, version = dict(body["drawing"]), int(body["version"])
    except (ValueError, TypeError, LookupError, RecursionError, OverflowError):
        raise ValidationError("Expected JSON with `drawing` and `version`.") from None
    for path, message in check_drawing(replace(station.plan, drawing=drawing)):
        raise ValidationError(f"{'.'.join(str(key)[:140] for key in path)}: {message}")
    return Overrides.read(drawing), version
