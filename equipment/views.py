"""The pages that every kind of equipment has. `live.js` fetches each again to keep it fresh."""

from collections.abc import Mapping

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from accounts.access import has_role
from accounts.roles import Role
from equipment import history
from equipment.access import access_equipment, equipment_for
from equipment.models import Equipment
from equipment.summary import describe_input, input_names, summarise
from equipment.trend import draw_trend
from runtime import clock

_ROWS_A_PAGE = 100
_SPANS = {
    "10m": (_("10 minutes"), 10 * clock.MINUTE),
    "1h": (_("1 hour"), clock.HOUR),
    "1d": (_("1 day"), clock.DAY),
    "7d": (_("7 days"), 7 * clock.DAY),
}


def render_page(
    request: HttpRequest,
    equipment: Equipment,
    template: str | list[str],
    context: Mapping[str, object],
) -> HttpResponse:
    tabs = [
        (_("Live"), "live"),
        *equipment.kind.tabs,
        (_("Inputs"), "inputs"),
        (_("History"), "history"),
    ]
    frame = {
        "equipment": equipment,
        "summary": summarise(equipment),
        "tabs": tabs + ([(_("Sheets"), "sheets")] if equipment.kind.sheets else []),
        "operator": has_role(request.user, Role.OPERATOR),
        "engineer": has_role(request.user, Role.ENGINEER),
    }
    return render(request, template, frame | dict(context))


def index(request: HttpRequest) -> HttpResponse:
    found = equipment_for(request.user).order_by("source__station__code", "source__address")
    return render(request, "equipment/index.html", {"rows": [(e, summarise(e)) for e in found]})


def live(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = access_equipment(request.user, pk)
    kind, panel = equipment.kind, equipment.kind.panel(equipment)
    standing = equipment.alarms.filter(ends=None).order_by("-confirmed", "-begins")[:10]
    context = {"panel": panel, "standing": standing} | kind.dress(
        equipment, panel, request.GET.dict()
    )
    templates = [f"equipment/{kind.name}/page.html", "equipment/plain.html"]
    return render_page(request, equipment, templates, context)


def inputs(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = access_equipment(request.user, pk)
    names = input_names(equipment, request.GET.get("search", ""))
    page = Paginator(names, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "inputs": [describe_input(equipment, name) for name in page]}
    return render_page(request, equipment, "equipment/inputs.html", context)


def one_input(request: HttpRequest, pk: int) -> HttpResponse:
    equipment, name = access_equipment(request.user, pk), request.GET.get("name", "")
    span = request.GET.get("span", "")
    span = span if span in _SPANS else "1h"
    last, problem = _until(request, equipment)
    first = last - _SPANS[span][1]
    events = history.events_of(equipment, name).filter(time__range=(first, last)).order_by("-time")
    context = {
        "input": describe_input(equipment, name),
        "span": span,
        "spans": {key: label for key, (label, _length) in _SPANS.items()},
        "problem": problem,
        "trend": draw_trend(
            equipment, {name: name}, first, last, equipment.kind.norms(equipment, name)
        ),
        "changes": [(event.time, history.value_of(event)) for event in events[:_ROWS_A_PAGE]],
    }
    return render_page(request, equipment, "equipment/input.html", context)


def past(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = access_equipment(request.user, pk)
    last, problem = _until(request, equipment)
    journal = equipment.journal.filter(
        time__lte=last, text__icontains=request.GET.get("search", "")
    )
    context = {
        "problem": problem,
        "alarms": equipment.alarms.filter(begins__lte=last).order_by("-begins")[:_ROWS_A_PAGE],
        "journal": journal.order_by("-time", "-pk")[:_ROWS_A_PAGE],
    }
    return render_page(request, equipment, "equipment/history.html", context)


def sheets(request: HttpRequest, pk: int) -> HttpResponse:
    return render_page(request, access_equipment(request.user, pk), "equipment/sheets.html", {})


def _until(request: HttpRequest, equipment: Equipment) -> tuple[int, str]:
    """The time that the page looks back from, and what was wrong with the one asked for."""
    try:
        asked = request.GET.get("until")
        return clock.from_iso(asked, equipment.zone) if asked else clock.now(), ""
    except ValueError as error:
        return clock.now(), str(error)
