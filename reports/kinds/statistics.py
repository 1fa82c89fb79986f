"""Statistics (S 99 §3.2). docs/reports.md says how each figure is reckoned."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median
from typing import TypeVar

from django.utils.translation import gettext as _

from reports.figures import Figures, Group
from reports.output.charts import Drawing, bar_chart, trend_chart
from reports.output.report import Heading, Line, Part
from reports.period import day_span, days_between
from reports.scope import Scope, percent, zone_of
from runtime import clock

_BARS = 10
_WORST = 50
_REPEATS = 3

_Key = TypeVar("_Key")


def statistics(scope: Scope) -> list[Part]:
    figures = Figures(scope)
    return [
        _stations(scope, figures),
        _gear(figures),
        _repeats(figures),
        _rules(figures),
        _load(scope, figures),
        _operations(figures),
    ]


def _stations(scope: Scope, figures: Figures) -> Part:
    gear = {
        one.code: sum(
            map(len, (one.plan.tracks, one.plan.points, one.plan.signals, one.plan.supplies))
        )
        for one in scope.stations
    }
    down: Counter[str] = Counter()
    for (code, _gear), ms in figures.downtime.items():
        down[code] += ms
    ranked = _worst_first(figures.stations)
    lines = [
        Line(
            [
                code,
                len(group.incidents),
                *_measures(group),
                _availability(down[code], gear[code] * figures.watched[code]),
            ]
        )
        for code, group in ranked
    ]
    headings = [
        Heading("station", _("Station")),
        Heading("incidents", _("Incidents"), numeric=True),
        *_measure_headings(),
        _availability_heading(),
    ]
    charts = _bars(_("Confirmed alarms"), [(code, group.confirmed) for code, group in ranked])
    minutes = [
        (code, round(median(g.to_repair) / clock.MINUTE, 1)) for code, g in ranked if g.to_repair
    ]
    charts += _bars(_("Minutes to repair"), minutes)
    note = _("Times are medians. Availability is of tracks, points, signals and supplies together.")
    return Part("stations", _("Stations, worst first"), headings, lines, note, _("None."), charts)


def _gear(figures: Figures) -> Part:
    ranked = _worst_first(figures.gear)[:_WORST]
    lines = [
        Line(
            [*key, *_measures(group), _availability(figures.downtime[key], figures.watched[key[0]])]
        )
        for key, group in ranked
    ]
    headings = [*_gear_headings(), *_measure_headings(), _availability_heading()]
    charts = _bars(_("Alarms"), [(" ".join(key), group.alarms) for key, group in ranked])
    minutes = [(" ".join(key), round(ms / clock.MINUTE, 1)) for key, ms in figures.downtime.items()]
    charts += _bars(_("Minutes out of use"), minutes)
    return Part("gear", _("Worst gear"), headings, lines, "", _("None."), charts)


def _repeats(figures: Figures) -> Part:
    repeated = sorted(figures.faults.items(), key=lambda one: -one[1].alarms)
    headings = [
        *_gear_headings(),
        Heading("alarm", _("Alarm"), 3),
        Heading("times", _("Times"), numeric=True),
        Heading("days", _("On how many days"), 1.3, numeric=True),
        Heading("last", _("Last")),
    ]
    lines = [
        Line([*key, group.alarms, len(group.days), f"{max(group.days):%d/%m/%Y}"])
        for key, group in repeated
        if group.alarms >= _REPEATS
    ]
    note = _("The same alarm on the same gear, three times or more.")
    return Part("repeats", _("Repeat faults"), headings, lines, note, _("None."))


def _rules(figures: Figures) -> Part:
    ranked = _worst_first(figures.rules)
    false = {title: percent(one.false / one.verdicts) for title, one in ranked if one.verdicts}
    headings = [
        Heading("alarm", _("Alarm"), 3),
        *_measure_headings(),
        Heading("verdicts", _("Verdicts given"), numeric=True),
        Heading("false_percent", _("False, %"), numeric=True),
    ]
    lines = [
        Line([title, *_measures(one), one.verdicts, false.get(title)]) for title, one in ranked
    ]
    charts = _bars(_("Alarms"), [(title, group.alarms) for title, group in ranked])
    charts += _bars(_("Verdicts that were false, %"), list(false.items()))
    return Part("rules", _("Alarms by rule"), headings, lines, "", _("None."), charts)


def _load(scope: Scope, figures: Figures) -> Part:
    zone = zone_of(scope.stations[0] if scope.stations else None)
    first, last = scope.period.span(zone)
    last = min(last, clock.now())
    rates, lines = [], []
    for day in days_between(first, last, zone):
        begins, ends = day_span(day, zone)
        hours = max(min(ends, last) + 1 - max(begins, first), 1) / clock.HOUR
        hourly = [figures.pop_ups[day, hour] for hour in range(24)]
        rate = round(sum(hourly) / hours / scope.operators, 2)
        rates.append((f"{day:%d/%m}", rate))
        if any(hourly):
            lines.append(Line([f"{day:%d/%m/%Y}", sum(hourly), rate, max(hourly)]))
    headings = [
        Heading("day", _("Day")),
        Heading("alarms", _("Alarms"), numeric=True),
        Heading("per_operator_hour", _("Per operator-hour"), numeric=True),
        Heading("busiest_hour", _("In the busiest hour"), numeric=True),
    ]
    note = _("Confirmed alarms that were not muted. Operators on duty: %(n)d.") % {
        "n": scope.operators
    }
    charts = [trend_chart(_("Per operator-hour"), rates)] if lines and len(rates) > 1 else []
    return Part("load", _("Load on the operators"), headings, lines, note, _("None."), charts)


def _operations(figures: Figures) -> Part:
    ranked = figures.operations.most_common()
    nouns = {
        "point": _("Point"),
        "signal": _("Signal"),
        "route": _("Route"),
        "track": _("Track"),
        "gate": _("Gate"),
    }
    headings = [
        *_gear_headings(),
        Heading("kind", _("Kind")),
        Heading("operations", _("Operations"), numeric=True),
    ]
    lines = [
        Line([code, gear, label, count])
        for wanted, label in nouns.items()
        for (code, noun, gear), count in ranked
        if noun == wanted
    ]
    throws = [(f"{code} {gear}", count) for (code, noun, gear), count in ranked if noun == "point"]
    note = _("Throws, clearings, requests, occupations and closings, counted by whole days.")
    charts = _bars(_("Points thrown most"), throws)
    return Part("operations", _("Operation counts"), headings, lines, note, _("None."), charts)


def _worst_first(groups: Mapping[_Key, Group]) -> list[tuple[_Key, Group]]:
    return sorted(groups.items(), key=lambda one: (-one[1].confirmed, -one[1].alarms))


def _gear_headings() -> list[Heading]:
    return [Heading("station", _("Station")), Heading("gear", _("Gear"), 1.5)]


def _measure_headings() -> list[Heading]:
    return [
        Heading("alarms", _("Alarms"), numeric=True),
        Heading("confirmed", _("Confirmed"), numeric=True),
        Heading("seconds_to_acknowledge", _("To acknowledge, s"), 1.4, numeric=True),
        Heading("minutes_to_repair", _("To repair, min"), 1.4, numeric=True),
    ]


def _measures(group: Group) -> list[float | None]:
    times = ((group.to_acknowledge, clock.SECOND), (group.to_repair, clock.MINUTE))
    return [
        group.alarms,
        group.confirmed,
        *(round(median(ms) / unit, 1) if ms else None for ms, unit in times),
    ]


def _availability_heading() -> Heading:
    return Heading("available_percent", _("Available, %"), 1.2, numeric=True)


def _availability(down: int, watched: int) -> float | None:
    return percent(max(1 - down / watched, 0), 3) if watched > 0 else None


def _bars(title: str, bars: Sequence[tuple[str, float]]) -> list[Drawing]:
    longest = sorted((bar for bar in bars if bar[1]), key=lambda bar: -bar[1])[:_BARS]
    return [bar_chart(title, longest)] if longest else []
