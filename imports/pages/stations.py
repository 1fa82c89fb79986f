"""The list of stations, each one's versions, and the editor."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from accounts.access import (
    access_station,
    has_role,
    require_everywhere,
    sees_everything,
    stations_for,
)
from accounts.roles import Role
from imports import editing
from imports.conventions import kept_meanings
from imports.drafting.layout import with_control_table
from imports.drafts import refusing_bad_files, small_content
from imports.pages.forms import EditorForm
from runtime import clock
from runtime.tables import Table
from stations.models import Station

_BLANK_FILE = "format: 1\ncode: \nname: \n"


def listing(request: HttpRequest) -> HttpResponse:
    may_edit = has_role(request.user, Role.ENGINEER)
    context = {
        "stations": stations_for(request.user),
        "may_edit": may_edit,
        "may_add": may_edit and sees_everything(request.user),
    }
    return render(request, "imports/stations.html", context)


def versions(request: HttpRequest, code: str) -> HttpResponse:
    station = access_station(request.user, code)
    rows = [
        {
            "number": version.number,
            "by": version.loaded_by,
            "loaded": _local(version.loaded_at, station),
            "holds_from": version.holds_from and _local(version.holds_from, station),
        }
        for version in station.versions.defer("text").order_by("-number")[:200]
    ]
    context = {
        "station": station,
        "versions": rows,
        "may_edit": has_role(request.user, Role.ENGINEER),
    }
    return render(request, "imports/versions.html", context)


def export(request: HttpRequest, code: str, number: int | None = None) -> HttpResponse:
    station = access_station(request.user, code)
    disposition = content_disposition_header(True, f"{station.code}.yaml") or ""
    return HttpResponse(
        editing.version_of(station, number).text,
        "application/yaml; charset=utf-8",
        headers={"Content-Disposition": disposition},
    )


def edit(request: HttpRequest, code: str | None = None, number: int | None = None) -> HttpResponse:
    """With no `code`, the file of a new station. With `number`, starts from that version."""
    station = access_station(request.user, code, Role.ENGINEER) if code else None
    if station is None:
        require_everywhere(request.user, Role.ENGINEER)
    context: dict[str, Any] = {
        "station": station,
        "base": station.version if station else 0,
        "text": editing.version_of(station, number).text if station else _BLANK_FILE,
        "heard": station and station.sources.filter(heard_at__isnull=False).exists(),
    }
    if request.method == "POST":
        form = EditorForm(request.POST, request.FILES)
        context["text"] = request.POST.get("text", "")
        try:
            proposal, notices = _propose(request, form, code)
            if "apply" in request.POST:
                return _apply(request, form, proposal)
            if proposal.base != form.cleaned_data["base"]:
                notices.append(
                    _("Someone has changed this station meanwhile. Check each difference.")
                )
            notices += map(str, proposal.file.warnings)
            context |= {"proposal": proposal, "text": proposal.file.text, "notices": notices}
        except ValidationError as error:
            context |= {"errors": error.messages, "base": request.POST.get("base", 0)}
    return render(request, "imports/editor.html", context)


def _propose(
    request: HttpRequest, form: EditorForm, code: str | None
) -> tuple[editing.Proposal, list[str]]:
    if not form.is_valid():
        raise ValidationError([str(error) for errors in form.errors.values() for error in errors])
    given = form.cleaned_data
    content = small_content(given["station_file"]) if given["station_file"] else given["text"]
    proposal = editing.propose(request.user, content, code)
    if not (file := given["control_table"]):
        return proposal, []
    table = Table(small_content(file), file.name)
    with refusing_bad_files():
        text = with_control_table(proposal.file.text, table, kept_meanings())
    return editing.propose(request.user, text, code), table.notices


def _apply(request: HttpRequest, form: EditorForm, proposal: editing.Proposal) -> HttpResponse:
    since = form.holds_from(proposal.file.plan.zone)
    station = editing.apply(request.user, proposal, base=form.cleaned_data["base"], since=since)
    done = _("Version %(number)d of %(code)s is in effect.")
    messages.success(request, done % {"number": station.version, "code": station.code})
    return redirect("imports:station", station.code)


def _local(time: int, station: Station) -> str:
    return f"{clock.to_datetime(time, station.zone):%d/%m/%Y %H:%M:%S}"
