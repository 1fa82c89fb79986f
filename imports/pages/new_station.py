"""From a relay list to a station: upload, look over, correct, create."""

from collections import Counter

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import require_everywhere
from accounts.roles import Role
from imports import conventions, drafts, editing
from imports.drafting.headings import MEANINGS
from imports.drafting.relay_list import parts_in_use
from imports.pages.forms import NewStationForm, PartForm

_GUESSED = ("contact", "supply")


def begin(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ENGINEER)
    form = NewStationForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        try:
            draft = form.begin(request.user)
            unmapped = draft.control_table and not drafts.table_of(draft).is_usable
            return redirect("imports:columns" if unmapped else "imports:draft", draft.pk)
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "imports/new_station.html", {"form": form})


def review(request: HttpRequest, pk: int) -> HttpResponse:
    draft = drafts.access_draft(request.user, pk)
    notices: list[str] = []
    errors: list[str] = []
    try:
        text, notices = drafts.draft_text(draft)
        proposal = editing.propose(request.user, text, None)
        if request.method == "POST":
            station = drafts.make_station(request.user, draft, proposal)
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
    draft = drafts.access_draft(request.user, pk)
    wire = drafts.wire_at(draft, index)
    form = PartForm(request.POST or None, wire.name, wire.part)
    if form.is_valid():
        try:
            drafts.correct(draft, index, form.part())
            return redirect("imports:draft", pk)
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "imports/correct.html", {"draft": draft, "wire": wire, "form": form})


def columns(request: HttpRequest, pk: int) -> HttpResponse:
    """The top of the control table, with a choice of meaning over each column."""
    draft = drafts.access_draft(request.user, pk)
    table = drafts.table_of(draft)
    if request.method == "POST":
        chosen = zip(table.headings, table.meanings, request.POST.getlist("meaning"), strict=False)
        conventions.keep_meanings(request.user, {h: new for h, old, new in chosen if new != old})
        mapped = drafts.table_of(draft).is_usable
        return redirect("imports:draft" if mapped else "imports:columns", pk)
    context = {
        "draft": draft,
        "table": table,
        "columns": zip(table.headings, table.meanings, strict=True),
        "meanings": MEANINGS,
        "rows": [cells[: len(table.headings)] for _, cells in table.lines[:8]],
    }
    return render(request, "imports/columns.html", context)


def sheet(request: HttpRequest, pk: int) -> FileResponse:
    return drafts.as_file(drafts.access_draft(request.user, pk))
