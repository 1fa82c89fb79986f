"""What the pages of this app share."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from accounts.access import access_station, stations_for


def attempt(request: HttpRequest, action: Callable[[], object]) -> bool:
    """Run what a form asked for. If it is refused, say why on the page."""
    try:
        action()
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return False
    return True


def number(text: str | None) -> int:
    """0, which nothing accepts, if it is not one."""
    return int(text) if text and text.isascii() and text.isdecimal() and len(text) < 15 else 0


def chosen_station(request: HttpRequest, or_first: bool = True) -> dict[str, Any]:
    """The context for a page with a `?station=` chooser."""
    stations, code = list(stations_for(request.user)), request.GET.get("station")
    station = access_station(request.user, code.upper()) if code else None
    if station is None and or_first and stations:
        station = stations[0]
    return {"station": station, "stations": stations}
