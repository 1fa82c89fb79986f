"""The two screens that a test room keeps open: the wall and the alarm list."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import has_role, stations_for
from accounts.roles import Role
from screens.sockets import MOST_YARDS


def wall(request: HttpRequest) -> HttpResponse:
    codes = list(stations_for(request.user).values_list("code", flat=True))
    feed = {"yards": codes if len(codes) <= MOST_YARDS else [], "events": True, "popups": False}
    return render(request, "screens/wall.html", {"feed": feed, "has_stations": bool(codes)})


def alarms(request: HttpRequest) -> HttpResponse:
    context = {
        "feed": {"popups": False},
        "stations": stations_for(request.user),
        "may_shelve": has_role(request.user, Role.OPERATOR),
    }
    return render(request, "screens/alarms.html", context)
