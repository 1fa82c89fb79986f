"""A division's stations: their papers in one go, and how far each has got."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from accounts.access import User, require_everywhere, require_role, sees_everything, stations_for
from accounts.roles import Role
from imports import batches
from imports.models import Batch, Draft
from imports.pages.forms import NewStationForm
from imports.progress import progress_of
from imports.tasks import measure_coverage, work_through_batches
from runtime import clock
from runtime.tables import clean


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class PapersForm(forms.Form):
    papers = forms.Field(
        label=_("Relay lists and selection tables"),
        help_text=_(
            "Begin each file's name with its station's code, like XKR Kaveri Road relays.xlsx and "
            "XKR table.xlsx. Put more than 100 files in a ZIP."
        ),
        widget=_SeveralFiles,
    )
    division = NewStationForm.base_fields["division"]
    timezone = NewStationForm.base_fields["timezone"]

    def send(self, user: User) -> Batch:
        given: dict[str, Any] = self.cleaned_data
        head = {key: clean(given[key]) for key in ("timezone", "division") if given[key]}
        batch = batches.receive(user, given["papers"], head)
        work_through_batches.soon()
        return batch


def progress(request: HttpRequest) -> HttpResponse:
    person = require_role(request.user, Role.ENGINEER)
    drafts = Draft.objects.filter(by=person).defer("control_table").order_by("head__code")
    if request.method == "POST":
        chosen = [pk for pk in request.POST.getlist("draft") if pk.isdecimal() and len(pk) < 18]
        if "discard" in request.POST or not chosen:
            drafts.filter(pk__in=chosen).delete()
            return redirect("imports:progress")
        made = batches.create_stations(request.user, list(map(int, chosen)))
        work_through_batches.soon()
        return redirect("imports:batch", made.pk)
    stations = stations_for(request.user)
    division = request.GET.get("division", "")
    rows = progress_of(list(stations.filter(division=division) if division else stations))
    if any(row.figures is None for row in rows):
        measure_coverage.soon()
    context = {
        "rows": [
            (row, row.last_event and clock.to_datetime(row.last_event, row.station.zone))
            for row in rows
        ],
        "complete": sum(bool(row.figures) and not row.step for row in rows),
        "drafts": [(one, sum(bool(wire[4]) for wire in one.wires)) for one in drafts],
        "division": division,
        "divisions": sorted(set(stations.values_list("division", flat=True)) - {""}),
        "may_add": sees_everything(request.user),
    }
    return render(request, "imports/commissioning.html", context)


def papers(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ENGINEER)
    form = PapersForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        try:
            return redirect("imports:batch", form.send(request.user).pk)
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "imports/papers.html", {"form": form})


def batch(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Batch, pk=pk, by=require_everywhere(request.user, Role.ENGINEER))
    if found.state == Batch.State.DONE and not found.notices:
        return redirect("imports:progress")
    return render(request, "imports/batch.html", {"batch": found})
