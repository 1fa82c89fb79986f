"""How far each station has got: what is watched, what is missing, and the next thing to do."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import F, Max
from django.urls import reverse
from django.utils.translation import gettext as _

from alarms.coverage import coverage_of, worth_wiring
from alarms.editions import current_rulebook
from alarms.engine import INPUT_DOUBTED
from alarms.engine.wiring import wiring_for
from alarms.models import Alarm
from imports.models import Coverage
from stations.models import Source, Station

_MOST_LACKS_SHOWN = 3
_FEW_UNPLACED = 0.2


class Step(NamedTuple):
    words: str
    url: str


class Progress(NamedTuple):
    station: Station
    figures: dict[str, Any] | None
    """None until the station has been measured as it now is."""
    last_event: int | None
    step: Step | None


def progress_of(stations: Sequence[Station]) -> list[Progress]:
    current = Coverage.objects.filter(station__in=stations, edition=F("station__edition"))
    figures = dict(current.values_list("station", "figures"))
    sources = Source.objects.filter(station__in=stations).values_list("station")
    newest = dict(sources.annotate(time=Max("newest")).values_list("station", "time"))
    heard = {pk for (pk,) in sources.filter(heard_at__isnull=False)}
    doubts = Alarm.objects.filter(
        station__in=stations, rule=INPUT_DOUBTED, ends=None, withdrawn_at=None
    )
    doubted = dict(doubts.values_list("station", "pk"))
    return [
        Progress(
            station,
            found := figures.get(station.pk),
            newest.get(station.pk),
            found
            and _next_step(
                station.code, found, doubted.get(station.pk),
                has_events=bool(newest.get(station.pk)), heard=station.pk in heard,
            ),
        )
        for station in stations
    ]  # fmt: skip


def measure_what_has_changed() -> None:
    current = Coverage.objects.filter(edition=F("station__edition"))
    for station in Station.objects.exclude(pk__in=current.values("station")):
        measured = {"edition": station.edition, "figures": _figures(station)}
        Coverage.objects.update_or_create(station=station, defaults=measured)


def _figures(station: Station) -> dict[str, Any]:
    plan, rulebook = station.plan, current_rulebook(station)
    wiring = wiring_for(plan, rulebook)
    statuses = Counter(coverage_of(rule, wiring)["status"] for rule in rulebook.rules.values())
    placed = {name for gear in plan.gear() for name in plan.inputs_of(gear)}
    return {
        "inputs": len(plan.inputs),
        "inputs_without_role": len(plan.inputs) - len(placed),
        "routes": sum(bool(route.tracks) for route in plan.routes.values()),
        "has_layout": any(track.next for track in plan.tracks.values()),
        "points_not_placed": sum(not any(e.track for e in p.ends) for p in plan.points.values()),
        "rules": len(rulebook.rules),
        "rules_running": statuses["runs"] + statuses["partly"],
        "most_wanted": [lack["input"] for lack in worth_wiring(wiring)[:_MOST_LACKS_SHOWN]],
    }


def _next_step(
    code: str, figures: dict[str, Any], doubt: int | None, *, has_events: bool, heard: bool
) -> Step | None:
    gear, upload = reverse("imports:gear", args=[code]), reverse("imports:uploads")
    if not figures["inputs"]:
        return Step(_("Import a log"), f"{upload}?station={code}")
    if not figures["has_layout"] and has_events:
        return Step(_("Learn the layout"), reverse("imports:learn", args=[code]))
    if not figures["has_layout"]:
        return Step(_("Add its selection table"), reverse("imports:edit", args=[code]))
    if figures["inputs_without_role"] > _FEW_UNPLACED * figures["inputs"]:
        return Step(_("Give its relays their roles"), gear)
    if figures["points_not_placed"]:
        return Step(_("Say where its points lie"), gear)
    if not has_events:
        return Step(_("Import a log"), f"{upload}?station={code}")
    if doubt:
        marks = reverse("imports:marks", args=[code])
        return Step(_("Settle a doubted input"), f"{marks}?alarm={doubt}")
    return None if heard else Step(_("Connect its logger"), "/network/")
