"""What the pages' views share: reading a query, and answering their scripts in JSON."""

from collections.abc import Callable
from datetime import tzinfo
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from accounts.access import access_station, stations_for
from accounts.errors import said
from runtime import clock
from stations.models import Station


def answers_in_json(view: Callable[..., dict[str, Any]]) -> Callable[..., JsonResponse]:
    """These routes serve the pages alone, and may change with them; programs use the REST API."""

    @wraps(view)
    @never_cache
    def answer(request: HttpRequest, **arguments: str) -> JsonResponse:
        try:
            return JsonResponse(view(request, **arguments))
        except ValidationError as error:
            return JsonResponse({"detail": [said(text) for text in error.messages]}, status=400)
        except (PermissionDenied, Http404) as error:
            status = 404 if isinstance(error, Http404) else 403
            return JsonResponse({"detail": str(error)}, status=status)

    return answer


def time_in(request: HttpRequest, name: str, zone: tzinfo) -> int | None:
    text = request.GET.get(name)
    try:
        return clock.from_iso(text, zone) if text else None
    except ValueError as error:
        raise ValidationError(f"{name}: {error}") from None


def period_in(request: HttpRequest, zone: tzinfo, *, longest: int) -> tuple[int, int]:
    """`hours` up to `until`, which is now unless given."""
    last = time_in(request, "until", zone) or clock.now()
    hours = request.GET.get("hours", "1")
    if not (hours.isascii() and hours.isdigit() and len(hours) < 6 and 0 < int(hours) <= longest):
        raise ValidationError(_("The period must be from 1 to %(most)s hours.") % {"most": longest})
    return last - int(hours) * clock.HOUR, last


def chosen_station(request: HttpRequest) -> Station | None:
    """The one that the query names, or else the user's first."""
    if code := request.GET.get("station"):
        return access_station(request.user, code.upper())
    return stations_for(request.user).first()
