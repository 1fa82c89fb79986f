"""Which plan and which rules a station is judged by, at each time."""

from typing import NamedTuple

from alarms.catalogue import builtin_rulebook
from alarms.rulebook import Rulebook
from stations.history import Era, history_of
from stations.models import Station


class Edition(NamedTuple):
    holds_from: int
    era: Era
    rulebook: Rulebook


def editions_of(station: Station) -> list[Edition]:
    """Oldest first. Whoever changes the answer must call `stations.store.reread`."""
    return [Edition(era.holds_from, era, builtin_rulebook()) for era in history_of(station).eras]
