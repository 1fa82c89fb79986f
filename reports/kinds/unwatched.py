"""What an exception report could not have told of. No alarms may only mean no watching."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from alarms.coverage import coverage_of
from alarms.editions import editions_of
from alarms.engine.wiring import wiring_for
from alarms.unwatched import doubts_at, unwatched_under
from alarms.words import words_of
from reports.output.report import Heading, Line, Part
from reports.scope import Scope, as_prose, local, title_of
from stations.models import Station

_EVERY_STATION_HAS = ("track", "signal")


def doubts(scope: Scope) -> Part:
    """Each doubt that stood at any time in the period, however long ago it began."""
    headings = [
        Heading("station", _("Station"), 0.7),
        Heading("input", _("Input"), 1.1),
        Heading("begins", _("Begins"), 1.6),
        Heading("ends", _("Ends"), 1.6),
        Heading("text", _("What happened"), 4),
        Heading("unwatched", _("Not watched meanwhile"), 5),
    ]

    def lines() -> Iterator[Line]:
        for station in scope.stations:
            first, last = scope.span(station)
            for doubt in doubts_at(station).filter(begins__lte=last).exclude(ends__lt=first):
                if doubt.imported and doubt.ends is None and not _goes_on(station, first):
                    continue
                words = words_of(doubt)
                cells = [
                    station.code,
                    doubt.gear,
                    local(doubt.begins, station),
                    _("Standing") if doubt.ends is None else local(doubt.ends, station),
                    as_prose([words.text, *words.story]),
                    "; ".join(map(str, unwatched_under(doubt))),
                ]
                yield Line(cells, doubt.ends is None, f"/alarms/{doubt.pk}/")

    return Part("doubts", _("Doubted inputs"), headings, lines(), if_empty=_("None."))


def rules_not_run(scope: Scope) -> Part:
    headings = [
        Heading("station", _("Station"), 0.7),
        Heading("nowhere", _("Not watched at all"), 6),
        Heading("partly", _("Not watched on this gear"), 6),
    ]
    lines = (line for station in scope.stations if (line := _not_run(scope, station)))
    note = _("Faults that could raise no alarm, for want of an input or a layout, or by choice.")
    return Part("unwatched", _("Not watched"), headings, lines, note, _("None."))


def _goes_on(station: Station, first: int) -> bool:
    """A doubt that an imported log left standing says nothing of days that have no records."""
    return station.sources.filter(newest__gte=first).exists()


def _not_run(scope: Scope, station: Station) -> Line | None:
    """By the station file and the rules that held as the period ended."""
    editions, last = editions_of(station), scope.span(station)[1]
    edition = next((e for e in reversed(editions) if e.holds_from <= last), editions[0])
    plan, nowhere, partly = edition.era.plan, [], []
    wiring = wiring_for(plan, edition.rulebook)
    lacking = {kind for kind in _EVERY_STATION_HAS if not getattr(plan, f"{kind}s")}
    for rule in edition.rulebook.rules.values():
        cover, title = coverage_of(rule, wiring), title_of(rule.name, rule.title)
        missed = [gap["gear"] for gap in cover["gaps"] if not gap["runs"]] + cover["switched_off"]
        if cover["status"] in ("cannot-run", "switched-off") or rule.kind in lacking:
            nowhere.append(title)
        elif missed:
            partly.append(f"{title} ({', '.join(dict.fromkeys(missed))})")
    cells = [station.code, "; ".join(nowhere), "; ".join(partly)]
    return Line(cells) if nowhere or partly else None
