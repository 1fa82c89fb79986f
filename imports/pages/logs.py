"""Uploading logs, and what came of each."""

from typing import Any

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import role_required, stations_for
from accounts.roles import Role
from imports.models import Stretch
from imports.uploads import MAX_UPLOAD, status, uploads_for
from runtime import clock


@role_required(Role.ENGINEER)
def uploads(request: HttpRequest) -> HttpResponse:
    zone = timezone.get_default_timezone()
    recent = uploads_for(request.user).order_by("-pk")[:50]
    context = {
        "stations": stations_for(request.user),
        "most_bytes": MAX_UPLOAD,
        "uploads": [(upload, clock.to_datetime(upload.created_at, zone)) for upload in recent],
    }
    return render(request, "imports/uploads.html", context)


@role_required(Role.ENGINEER)
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(uploads_for(request.user), pk=pk)
    now = status(found)
    outcomes = [_outcome(stretch) for stretch in found.stretches.all()] if now.finished else []
    return render(
        request, "imports/upload.html", {"upload": found, "status": now, "outcomes": outcomes}
    )


def _outcome(stretch: Stretch) -> dict[str, Any]:
    zone = stretch.station.zone
    alarms = stretch.station.alarms.filter(
        begins__range=(stretch.begins, stretch.ends), withdrawn_at=None
    )
    begins, ends = (clock.to_datetime(time, zone) for time in (stretch.begins, stretch.ends))
    return {
        "stretch": stretch,
        "known": stretch.read - stretch.stored,
        "period": f"{begins:%d %b %Y %H:%M:%S} – {ends:%d %b %Y %H:%M:%S}",
        "at": begins.isoformat(),
        "days": (begins.date().isoformat(), ends.date().isoformat()),
        **alarms.aggregate(alarms=Count("pk"), confirmed=Count("pk", filter=Q(confirmed=True))),
    }
