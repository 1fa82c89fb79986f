"""What the wall shows of each station, read for all of them in a fixed number of queries."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Max, Q, QuerySet

from alarms.by_incident import INCIDENT
from alarms.judge.horizon import SILENT_AFTER
from alarms.models import POPS_UP, STANDING, Alarm, Disconnection
from links.behind import rules_behind
from links.hearing import GATEWAY_GONE_AFTER
from links.models import Connection
from runtime import clock
from screens.feed.cards import read_cards
from stations.models import Source, Station

_MOMENTARY, _STANDING, _WAITING = 1, 2, 3
_DARK = {"waiting": 0, "standing": 0, "lamps": {}}
_BEHIND_BY = 2 * clock.MINUTE
_RECONNECTS_IN = 5 * clock.SECOND
_LAMPS = {
    "power": (
        "power-failure", "panel-failure-ac", "panel-failure-dc", "ips-failure", "ips-restored",
        "fuse-blown", "earth-leakage", "surge-protector-failed",
    ),
    "relay_room": ("relay-room-open", "fire"),
}  # fmt: skip
_LINKS_WORST_FIRST = ("silent", "cut-off", "behind", "live")


class Box(NamedTuple):
    code: str
    texts: dict[str, str]
    """As JSON for screens, in each language."""
    edition: int = 0
    revision: int = 0

    @property
    def text(self) -> str:
        return self.texts[settings.LANGUAGE_CODE]


def read_board(only: Collection[int | None] | None = None) -> dict[int | None, Box]:
    """By station id. The box of None holds the alarms that belong to no station."""
    stations, alarms = Station.objects.all(), Alarm.objects.all()
    if only is not None:
        stations = stations.filter(pk__in=[pk for pk in only if pk is not None])
        alarms = alarms.filter(Q(station__in=stations) | Q(station=None))
    # Each half has an index of its own, which an OR of the two would not use.
    standing, waiting = (alarms.filter(kind).values("pk") for kind in (STANDING, POPS_UP))
    open_ = Alarm.objects.filter(pk__in=standing.union(waiting)).annotate(waiting=POPS_UP)
    tallies, cards, links = _tallies(open_), read_cards(open_), _links(stations)
    quiet, behind = _kept_quiet(stations, alarms), rules_behind()

    def texts(pk: int | None, **station: str) -> dict[str, str]:
        box = {**station, "link": links.get(pk, "none"), **tallies[pk], "quiet": quiet[pk]}
        box["rules"] = behind[pk]._asdict() if pk in behind else None
        return {
            language: json.dumps(box | {"alarms": listed[pk]}, ensure_ascii=False)
            for language, listed in cards.items()
        }

    board = {None: Box("", texts(None, code="", name="CMU", zone=settings.TIME_ZONE))}
    return board | {
        s.pk: Box(
            s.code, texts(s.pk, code=s.code, name=s.name, zone=s.timezone), s.edition, s.revision
        )
        for s in sorted(stations, key=lambda s: (not s.section, s.section, s.km or 0, s.code))
    }


def _tallies(open_: QuerySet[Any]) -> dict[int | None, dict[str, Any]]:
    """Each lamp's level, and how many incidents wait to be acknowledged, or only stand."""
    lamps: dict[int | None, dict[str, int]] = defaultdict(dict)
    incidents: dict[int | None, dict[int, int]] = defaultdict(dict)
    for station, incident, rule, category, confirmed, waiting in open_.values_list(
        "station", INCIDENT, "rule", "category", "confirmed", "waiting"
    ).distinct():
        lamp = next((lamp for lamp, rules in _LAMPS.items() if rule in rules), "signalling")
        lamp = "link" if category == "network" else lamp
        level = _WAITING if waiting else _STANDING if confirmed else _MOMENTARY
        lamps[station][lamp] = max(level, lamps[station].get(lamp, 0))
        incidents[station][incident] = max(level, incidents[station].get(incident, 0))

    def tally(station: int | None) -> dict[str, Any]:
        levels = Counter(incidents[station].values())
        lit = dict(sorted(lamps[station].items()))
        return {"waiting": levels[_WAITING], "standing": levels[_STANDING], "lamps": lit}

    return defaultdict(lambda: _DARK, {pk: tally(pk) for pk in lamps})


def _kept_quiet(
    stations: QuerySet[Station], alarms: QuerySet[Alarm]
) -> dict[int | None, list[dict[str, Any]]]:
    """Gear that is disconnected, or has an alarm on the shelf, whether or not any fault stands."""
    now = clock.now()
    taken = Disconnection.objects.filter(station__in=stations, ends__gt=now)
    shelved = alarms.filter(shelved_until__isnull=False, shelved_until__gt=now)
    marked: dict[str, QuerySet[Any, Any]] = {
        "disconnected": taken.values("station", "gear", "kind").annotate(until=Max("ends")),
        "shelved": shelved.values("station", "gear").annotate(until=Max("shelved_until")),
    }
    quiet: dict[int | None, list[dict[str, Any]]] = defaultdict(list)
    for why, rows in marked.items():
        for row in rows.order_by("gear"):
            quiet[row.pop("station")].append({"why": why, **row})
    return quiet


def _links(stations: QuerySet[Station]) -> dict[int | None, str]:
    """How well each station is heard: as well as the worst of its loggers."""
    now = clock.now()
    open_ = Connection.objects.filter(gateway__seen_at__gt=now - GATEWAY_GONE_AFTER)
    connected = set(open_.values_list("link__network", flat=True))
    sources = Source.objects.filter(station__in=stations, kind=Source.Kind.LIVE)
    found: dict[tuple[bool, int | None], list[str]] = defaultdict(list)
    for station, protocol, network, heard_at, lag in sources.values_list(
        "station", "protocol", "network", "heard_at", "lag"
    ):
        if heard_at is None:
            link = "never"
        elif now - heard_at > SILENT_AFTER:
            link = "silent"
        elif network not in connected and now - heard_at > _RECONNECTS_IN:
            link = "cut-off"
        else:
            link = "behind" if lag > _BEHIND_BY else "live"
        found[protocol == "s99", station].append(link)
    # Other equipment speaks for a station only if it has no logger.
    return {
        station: _worst(links)
        for (_, station), links in sorted(found.items(), key=lambda each: each[0][0])
    }


def _worst(links: list[str]) -> str:
    """A station whose loggers have never spoken, as one that only imports, has not gone silent."""
    if set(links) == {"never"}:
        return "none"
    return min(
        ("silent" if link == "never" else link for link in links), key=_LINKS_WORST_FIRST.index
    )
