from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from equipment.access import access_equipment
from equipment.hump.maintenance import describe_works
from equipment.hump.models import InstructionItem
from equipment.hump.reference import gear_at
from equipment.hump.works import works_of
from equipment.views import render_page
from protocols.hump import catalogue

_MOST_ITEMS = 5000
_TITLES = {
    "object_types": _("Object types"),
    "states": _("States"),
    "situations": _("Diagnostic situations"),
    "parameters": _("Parameters"),
    "works": _("Maintenance that the hump can detect"),
}


def maintenance(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = access_equipment(request.user, pk, kind="hump")
    page = Paginator(works_of(equipment).order_by("-begins", "pk"), 100).get_page(
        request.GET.get("page")
    )
    items = InstructionItem.objects.filter(station=equipment.station).defer("cards")
    context = {
        "page": page,
        "works": describe_works(equipment, list(page)),
        "items": items.order_by("document", "section_number", "pk")[:_MOST_ITEMS],
        "gear": gear_at(equipment.source.station_id),
    }
    return render_page(request, equipment, "equipment/hump/maintenance.html", context)


def catalogues(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = access_equipment(request.user, pk, kind="hump")
    title = request.GET.get("title", "")
    title = title if title in catalogue.TITLES else "situations"
    context = {
        "title": title,
        "titles": _TITLES,
        "rows": [list(row.values()) for row in catalogue.rows(title)],
        "headings": list(catalogue.rows(title)[0]),
    }
    return render_page(request, equipment, "equipment/hump/catalogues.html", context)
