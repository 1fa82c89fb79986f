"""The watch list (S 99 §3.2, §4.3.4): gear that is getting worse, worst first."""

from datetime import date
from urllib.parse import urlencode

from django.utils.translation import gettext as _

from reports.output.charts import Drawing, Level, trend_chart
from reports.output.report import Heading, Line, Part
from reports.period import days_between
from reports.prediction import tally
from reports.prediction.watch import DAYS_WATCHED, FEWEST_DAYS, Concern, concerns
from reports.scope import Scope
from runtime import clock
from stations.models import Station

_MOST_CHARTS = 200


def watch_list(scope: Scope) -> list[Part]:
    found: list[tuple[Station, list[date], Concern]] = []
    unwatched = []
    for station in scope.stations:
        last = scope.span(station)[1]
        first = last + 1 - DAYS_WATCHED * clock.DAY
        known = scope.days(station, first)
        if len(known) < FEWEST_DAYS:
            unwatched.append(station.code)
            continue
        dates = [day for day in days_between(first, last, station.zone) if day >= min(known)]
        days = [known[day].figures if day in known else None for day in dates]
        found += [(station, dates, concern) for concern in concerns(station.plan, days)]
    found.sort(key=lambda one: -one[2].urgency)

    headings = [
        Heading("rank", _("Rank"), 0.5, numeric=True),
        Heading("station", _("Station"), 0.7),
        Heading("gear", _("Gear"), 1),
        Heading("measure", _("Measure"), 1.9),
        Heading("reason", _("Reason"), 4.5),
        Heading("days_left", _("Days to its alarm"), 1.2, numeric=True),
    ]
    lines = [
        Line(
            [rank, station.code, one.measure.gear, _measure(one), _reason(one), one.days_left],
            marked=one.urgency >= 0.75,
            link=f"/stations/{station.code}/yard/?{urlencode({'gear': one.measure.gear})}",
        )
        for rank, (station, _dates, one) in enumerate(found, 1)
    ]
    note = _("Each piece of gear is compared with its own last %(days)d days.") % {
        "days": DAYS_WATCHED
    }
    if unwatched:
        few = {"days": FEWEST_DAYS, "stations": ", ".join(unwatched)}
        note += " " + _("Not judged, with under %(days)d days of data: %(stations)s.") % few
    charts = [_chart(rank, *one) for rank, one in enumerate(found[:_MOST_CHARTS], 1)]
    return [
        Part("watch_list", "", headings, lines, note, _("No gear was seen to be getting worse.")),
        Part("charts", "", charts=charts),
    ]


def _measure(concern: Concern) -> str:
    return {
        tally.THROW_NORMAL: _("Seconds to throw normal"),
        tally.THROW_REVERSE: _("Seconds to throw reverse"),
        tally.BOBS: _("Bobs a day"),
        tally.VOLTS: _("Mean volts"),
        tally.TIMER: _("Timer, seconds"),
    }[concern.measure.kind]


def _reason(concern: Concern) -> str:
    wording = {
        tally.BOBS: _("It bobs %(recent).1f times a day, where it used to bob %(usual).1f."),
        tally.VOLTS: _(
            "It has moved from %(usual).1f V to %(recent).1f V; its limit is %(limit).1f V."
        ),
        tally.TIMER: _(
            "It has drifted from %(usual).1f s to %(recent).1f s; its limit is %(limit).0f s."
        ),
    }
    slowing = _(
        "It has slowed from %(usual).1f s to %(recent).1f s, and is sluggish at %(limit).0f s."
    )
    return wording.get(concern.measure.kind, slowing) % vars(concern)


def _chart(rank: int, station: Station, dates: list[date], concern: Concern) -> Drawing:
    levels = [Level(concern.usual, _("usual"), "usual")]
    if concern.limit is not None:
        levels.append(Level(concern.limit, _("alarm"), "limit"))
    series = [(f"{day:%d/%m}", value) for day, value in zip(dates, concern.series, strict=True)]
    return trend_chart(
        f"{rank}. {station.code} {concern.measure.gear}: {_measure(concern)}", series, levels
    )
