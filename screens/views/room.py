"""The two screens that a test room keeps open: the wall and the alarm list."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import has_role, stations_for
from accounts.roles import Role
from screens.latest import latest_changes
from screens.sockets import MOST_YARDS


def wall(request: HttpRequest) -> HttpResponse:
    stations = list(stations_for(request.user))
    codes = [station.code for station in stations]
    feed = {"yards": codes if len(codes) <= MOST_YARDS else [], "events": True, "popups": False}
    context = {"feed": feed, "has_stations": bool(codes), "latest": latest_changes(stations)}
    return render(request, "screens/wall.html", context)


def alarms(request: HttpRequest) -> HttpResponse:
    context = {
        "feed": {"popups": False},
        "stations": stations_for(request.user),
        "may_shelve": has_role(request.user, Role.OPERATOR),
    }
    return render(request, "screens/alarms.html", context)
