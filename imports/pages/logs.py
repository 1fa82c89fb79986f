"""Uploading logs, and what came of each."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.access import role_required, sees_everything, stations_for
from accounts.roles import Role
from imports import questions
from imports.logs.stamps import DATE_ORDERS
from imports.models import Stretch, Upload
from imports.uploads import MAX_UPLOAD, status, uploads_for
from runtime import clock

_INCIDENTS_SHOWN = 10


@role_required(Role.ENGINEER)
def uploads(request: HttpRequest) -> HttpResponse:
    zone = timezone.get_default_timezone()
    recent = uploads_for(request.user).order_by("-pk")[:50]
    context = {
        "stations": stations_for(request.user),
        "may_add": sees_everything(request.user),
        "most_bytes": MAX_UPLOAD,
        "uploads": [(upload, clock.to_datetime(upload.created_at, zone)) for upload in recent],
    }
    return render(request, "imports/uploads.html", context)


@role_required(Role.ENGINEER)
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(uploads_for(request.user), pk=pk)
    if request.method == "POST":
        _answer(request, found)
        return redirect("imports:upload", pk)
    now = status(found)
    outcomes = [_outcome(stretch) for stretch in found.stretches.all()] if now.finished else []
    dates = found.question.get("dates")
    context = {
        "upload": found,
        "status": now,
        "outcomes": outcomes,
        "periods": dates and [(x, list(map(date.fromisoformat, dates[x]))) for x in DATE_ORDERS],
        "stations": stations_for(request.user),
        "may_add": sees_everything(request.user),
    }
    return render(request, "imports/upload.html", context)


def _answer(request: HttpRequest, upload: Upload) -> None:
    if not upload.question:  # a second click
        return
    dates, station = request.POST.get("dates", ""), request.POST.get("station", "")
    try:
        if "discard" in request.POST:
            questions.discard(request.user, upload.pk)
        else:
            make = "stations" in upload.question and not station
            order = dates if dates in DATE_ORDERS else ""
            questions.answer(request.user, upload.pk, dates=order, station=station, make=make)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))


def _outcome(stretch: Stretch) -> dict[str, Any]:
    zone = stretch.station.zone
    alarms = stretch.station.alarms.filter(
        begins__range=(stretch.begins - 1, stretch.ends), withdrawn_at=None
    )
    begins, ends = (clock.to_datetime(time, zone) for time in (stretch.begins, stretch.ends))
    return {
        "stretch": stretch,
        "first": [
            (alarm, f"{clock.to_datetime(alarm.begins, zone):%d/%m/%Y %H:%M:%S}")
            for alarm in alarms.filter(root=None).order_by("begins")[:_INCIDENTS_SHOWN]
        ],
        "known": stretch.read - stretch.stored,
        "period": f"{begins:%d %b %Y %H:%M:%S} – {ends:%d %b %Y %H:%M:%S}",
        "at": begins.isoformat(),
        "days": (begins.date().isoformat(), ends.date().isoformat()),
        **alarms.aggregate(alarms=Count("pk"), confirmed=Count("pk", filter=Q(confirmed=True))),
    }
