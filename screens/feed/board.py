"""What the wall shows of each station, read for all of them in a fixed number of queries."""

import json
from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Count, F, Q, QuerySet, Window
from django.db.models.functions import RowNumber

from alarms.judge.horizon import SILENT_AFTER
from alarms.models import POPS_UP, STANDING, Alarm
from links.hearing import GATEWAY_GONE_AFTER
from links.models import Connection
from runtime import clock
from stations.models import Source, Station

MOST_ALARMS = 50
"""Listed for one station. Its lamps and counts take in all of them."""
_BEHIND_BY = 2 * clock.MINUTE
_RECONNECTS_IN = 5 * clock.SECOND
_LAMPS = {
    "power": (
        "power-failure", "panel-failure-ac", "panel-failure-dc", "ips-failure", "ips-restored",
        "fuse-blown", "earth-leakage", "surge-protector-failed",
    ),
    "relay_room": ("relay-room-open", "fire"),
}  # fmt: skip
_LINKS_WORST_FIRST = ("silent", "cut-off", "behind", "live", "none")
_SHOWN = (
    "id",
    "station",
    "rule",
    "title",
    "gear",
    "text",
    "begins",
    "ends",
    "confirmed",
    "waiting",
)


class Box(NamedTuple):
    code: str
    text: str
    """As JSON, for screens."""
    edition: int = 0
    revision: int = 0


def read_board(only: Collection[int | None] | None = None) -> dict[int | None, Box]:
    """By station id. The box of None holds the alarms that belong to no station."""
    stations, alarms = Station.objects.all(), Alarm.objects.all()
    if only is not None:
        stations = stations.filter(pk__in=[pk for pk in only if pk is not None])
        alarms = alarms.filter(Q(station__in=stations) | Q(station=None))
    # Each half has an index of its own, which an OR of the two would not use.
    standing, waiting = (alarms.filter(kind).values("pk") for kind in (STANDING, POPS_UP))
    open_ = Alarm.objects.filter(pk__in=standing.union(waiting)).annotate(waiting=POPS_UP)
    tallies, listed, links = _tallies(open_), _listed(open_), _links(stations)
    for alarm in _just_cleared():
        listed[alarm.pop("station")].append(alarm)

    def box(pk: int | None, **station: str) -> str:
        link = links.get(pk, "none")
        return json.dumps({**station, "link": link, **tallies[pk], "alarms": listed[pk]})

    board = {None: Box("", box(None, code="", name="CMU", zone=settings.TIME_ZONE))}
    return board | {
        s.pk: Box(
            s.code, box(s.pk, code=s.code, name=s.name, zone=s.timezone), s.edition, s.revision
        )
        for s in sorted(stations, key=lambda s: (not s.section, s.section, s.km or 0, s.code))
    }


def _tallies(open_: QuerySet[Any]) -> dict[int | None, dict[str, Any]]:
    """A lamp is 3 until acknowledged, 2 while a confirmed fault stands, 1 for a momentary one."""
    tallies: dict[int | None, dict[str, Any]] = defaultdict(
        lambda: {"waiting": 0, "standing": 0, "lamps": {}}
    )
    kinds = open_.values_list("station", "rule", "category", "confirmed", "waiting")
    for station, rule, category, confirmed, waiting, count in kinds.annotate(
        Count("pk")
    ).order_by():
        tally = tallies[station]
        tally["waiting" if waiting else "standing"] += count if confirmed else 0
        lamp = next((lamp for lamp, rules in _LAMPS.items() if rule in rules), "signalling")
        lamp = "link" if category == "network" else lamp
        level = 3 if waiting else 2 if confirmed else 1
        tally["lamps"] = dict(
            sorted({**tally["lamps"], lamp: max(level, tally["lamps"].get(lamp, 0))}.items())
        )
    return tallies


def _listed(open_: QuerySet[Any]) -> dict[int | None, list[dict[str, Any]]]:
    """Those that still stand come first, since the yard marks their gear."""
    rank = Window(RowNumber(), "station", [F("ends").desc(nulls_first=True), "-begins", "pk"])
    first = open_.annotate(rank=rank).filter(rank__lte=MOST_ALARMS).order_by("-begins", "pk")
    listed = defaultdict(list)
    for alarm in first.values(*_SHOWN):
        listed[alarm.pop("station")].append(alarm)
    return listed


def _just_cleared() -> list[dict[str, Any]]:
    """A few confirmed alarms that are over, for whoever looked away."""
    newest = Alarm.objects.order_by("-pk").values("pk")[:200]
    lately = Alarm.objects.filter(pk__in=newest, raised_at__gt=clock.now() - clock.HOUR)
    over = lately.filter(confirmed=True, imported=False, withdrawn_at=None).exclude(
        STANDING | POPS_UP
    )
    return list(over.annotate(waiting=POPS_UP).order_by("-pk").values(*_SHOWN)[:8])


def _links(stations: QuerySet[Station]) -> dict[int | None, str]:
    """How well each station is heard: as well as the worst of its loggers."""
    now = clock.now()
    open_ = Connection.objects.filter(gateway__seen_at__gt=now - GATEWAY_GONE_AFTER)
    connected = set(open_.values_list("link__network", flat=True))
    sources = Source.objects.filter(station__in=stations, live=True)
    found: dict[tuple[bool, int | None], list[str]] = defaultdict(list)
    for station, protocol, network, heard_at, lag in sources.values_list(
        "station", "protocol", "network", "heard_at", "lag"
    ):
        if heard_at is None or now - heard_at > SILENT_AFTER:
            link = "silent"
        elif network not in connected and now - heard_at > _RECONNECTS_IN:
            link = "cut-off"
        else:
            link = "behind" if lag > _BEHIND_BY else "live"
        found[protocol == "s99", station].append(link)
    # Other equipment speaks for a station only if it has no logger.
    return {
        station: min(links, key=_LINKS_WORST_FIRST.index)
        for (_, station), links in sorted(found.items(), key=lambda each: each[0][0])
    }
