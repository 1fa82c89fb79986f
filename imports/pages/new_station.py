"""From a relay list to a station: upload, look over, correct, create."""

import io
from collections import Counter

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import require_everywhere
from accounts.roles import Role
from imports import drafts, editing
from imports.drafting.relay_list import as_sheet, parts_in_use
from imports.models import Draft
from imports.pages.forms import NewStationForm, PartForm
from runtime.tables import write_xlsx

_GUESSED = ("contact", "supply")


def begin(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ENGINEER)
    form = NewStationForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        given, head = form.cleaned_data, form.head()
        try:
            draft = drafts.begin_draft(
                request.user, head, given["relay_list"], given["control_table"],
                network=(given["network"] or head["code"]).lower(), logger=given["logger"],
            )  # fmt: skip
            return redirect("imports:draft", draft.pk)
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "imports/new_station.html", {"form": form})


def review(request: HttpRequest, pk: int) -> HttpResponse:
    draft = _draft(request, pk)
    notices: list[str] = []
    errors: list[str] = []
    try:
        text, notices = drafts.draft_text(draft)
        proposal = editing.propose(request.user, text, None)
        if request.method == "POST":
            station = editing.apply(request.user, proposal, base=0)
            draft.delete()
            messages.success(request, _("%(code)s is ready for its logs.") % {"code": station.code})
            return redirect(f"{reverse('imports:uploads')}?station={station.code}")
    except ValidationError as error:
        errors = error.messages
    wires = drafts.wires_of(draft)
    used = parts_in_use(wires)
    gear = Counter(noun for noun, _name in {(part.noun, part.gear) for part in used.values()})
    known = [(at, wire) for at, wire in enumerate(wires) if wire.name in used]
    context = {
        "draft": draft,
        "errors": errors,
        "notices": draft.notices + notices,
        "gear": sorted((noun.replace("_", " "), count) for noun, count in gear.items()),
        "unknown": [(at, wire) for at, wire in enumerate(wires) if wire.name not in used],
        "known": known,
        "guessed": [(at, wire) for at, wire in known if used[wire.name].noun in _GUESSED],
        "certain": [(at, wire) for at, wire in known if used[wire.name].noun not in _GUESSED],
    }
    return render(request, "imports/draft.html", context)


def correct(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    draft = _draft(request, pk)
    if index >= len(draft.wires):
        raise Http404
    wire = drafts.wires_of(draft)[index]
    form = PartForm(request.POST or None, wire.name, wire.part)
    if form.is_valid():
        try:
            drafts.correct(draft, index, form.part())
            return redirect("imports:draft", pk)
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "imports/correct.html", {"draft": draft, "wire": wire, "form": form})


def sheet(request: HttpRequest, pk: int) -> FileResponse:
    draft = _draft(request, pk)
    write_xlsx(out := io.BytesIO(), [as_sheet(drafts.wires_of(draft))])
    out.seek(0)
    return FileResponse(out, as_attachment=True, filename=f"{draft.head['code']}-relays.xlsx")


def _draft(request: HttpRequest, pk: int) -> Draft:
    return get_object_or_404(Draft, pk=pk, by=require_everywhere(request.user, Role.ENGINEER))
