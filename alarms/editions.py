"""Which plan and which rules a station is judged by, at each time."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Q, QuerySet

from alarms.catalogue import builtin_rulebook
from alarms.language.syntax import Rule
from alarms.models import RuleVersion
from alarms.rulebook import Rulebook
from stations.history import Era, history_of
from stations.models import Station


class Edition(NamedTuple):
    holds_from: int
    era: Era
    rulebook: Rulebook


def editions_of(station: Station) -> list[Edition]:
    """Oldest first. Whoever changes the answer must call `reread` or `change_rules`."""
    history, versions = history_of(station), list(versions_for(station))
    times = {era.holds_from for era in history.eras} | {version.holds_from for version in versions}
    return [
        Edition(
            time, history.era_at(time), rulebook_of(v for v in versions if v.holds_from <= time)
        )
        for time in sorted(times)
    ]


def versions_for(station: Station | None) -> QuerySet[RuleVersion]:
    """Of the station's own rules, and of those for every station, in the order they were saved."""
    return RuleVersion.objects.filter(Q(station=None) | Q(station=station))


def in_force(versions: Iterable[RuleVersion]) -> dict[str, RuleVersion]:
    """The newest of each name. A station's own rule hides one that is for every station."""
    newest = {(version.station_id is not None, version.name): version for version in versions}
    return {name: version for (_, name), version in sorted(newest.items()) if version.source}


def rulebook_of(versions: Iterable[RuleVersion]) -> Rulebook:
    return _rulebook(tuple((v.source, v.number) for v in in_force(versions).values()))


def current_rulebook(station: Station | None) -> Rulebook:
    return rulebook_of(versions_for(station))


@lru_cache(maxsize=2048)
def _rulebook(texts: tuple[tuple[str, int], ...]) -> Rulebook:
    builtin = builtin_rulebook()
    return builtin.with_rules(_rule(*text) for text in texts) if texts else builtin


@lru_cache(maxsize=2048)
def _rule(source: str, number: int) -> Rule:
    return builtin_rulebook().read(source, str(number))
