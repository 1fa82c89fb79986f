"""Each station's rules, compiled. That takes up to seconds, so it is done on a thread of its own,
with no lock held, and the result is kept on disk for the next process that needs it."""

import logging
import threading
from bisect import bisect_right
from collections.abc import Callable
from operator import attrgetter

from django.db import InterfaceError, OperationalError
from django.dispatch import Signal

from alarms.editions import Edition, editions_of
from alarms.engine import Engine
from alarms.engine.wiring import Wiring
from alarms.models import Checkpoint
from runtime.kept import is_kept, kept, key_of, set_apart
from stations.history import forget_history
from stations.models import Station

rules_wanted = Signal()
"""There is work for `prepare_wanted`, in this process."""

_log = logging.getLogger(__name__)


class StationRules:
    """The editions that a station had at one moment, and the wiring of those in use."""

    def __init__(self, station: Station) -> None:
        self.stamp = station.edition
        self._editions = editions_of(station)
        self._wirings: dict[int, Wiring] = {}

    def since(self, time: int) -> list[Edition]:
        """The edition that holds at `time`, and all later ones."""
        begun = bisect_right(self._editions, max(time, 0), key=attrgetter("holds_from"))
        return self._editions[max(begun - 1, 0) :]

    def between(self, first: int, last: int) -> list[Edition]:
        holding, *later = self.since(first)
        return [holding, *(edition for edition in later if edition.holds_from <= last)]

    def has_ready(self, edition: Edition) -> bool:
        return edition.holds_from in self._wirings

    def wiring(self, edition: Edition) -> Wiring:
        if (wiring := self._wirings.get(edition.holds_from)) is None:
            wiring = self._wirings[edition.holds_from] = wiring_of(edition)
        return wiring

    def let_go(self, first: int, last: int) -> None:
        """Free the editions that hold only from `first` to `last`."""
        for edition in self.between(first, last)[:-1]:
            self._wirings.pop(edition.holds_from, None)


def wiring_of(edition: Edition) -> Wiring:
    rulebook = edition.rulebook
    return kept(_key(edition), lambda: Wiring(edition.era.plan, rulebook), shared=rulebook.rules)


def _key(edition: Edition) -> str:
    rules = edition.rulebook.rules.values()
    own = [(rule.name, rule.version, rule.source) for rule in rules if not rule.builtin]
    return key_of("wiring", edition.era.key, own)


_held: dict[int, StationRules] = {}
_wanted: dict[int, tuple[int, int] | None] = {}
"""Stations to compile for, most urgent last, each with any stretch of its past that is meant."""
_in_hand: set[int] = set()
_failed: set[int] = set()
_wanting = threading.Lock()


def rules_for(station: Station) -> StationRules | None:
    """What to judge by now. While new rules are being compiled it is the old ones, or None."""
    rules = _held.get(station.pk)
    if rules and rules.stamp == station.edition:
        return rules
    if is_awaited(station.pk):
        # Once any worker has taken up the new rules, the old ones must not undo its work.
        return rules if station.reread_from is not None else None
    return prepare(station)


def is_prepared(station: Station) -> bool:
    return (rules := _held.get(station.pk)) is not None and rules.stamp == station.edition


def is_awaited(station_id: int) -> bool:
    return station_id in _wanted or station_id in _in_hand


def prepare(station: Station, past: tuple[int, int] | None = None) -> StationRules:
    """Have ready, here and now, all that the present needs, and that a stretch of the past does."""
    rules = _held[station.pk] if is_prepared(station) else StationRules(station)
    for edition in [*_present(station, rules), *(rules.between(*past) if past else ())]:
        # An engine works out more of its own when it is first made for a plan.
        Engine(edition.era.plan, edition.rulebook, wiring=rules.wiring(edition))
    _held[station.pk] = rules
    return rules


def compile_ahead(station: Station) -> None:
    """Leave on disk what the present will need, for the processes that judge it."""
    for edition in _present(station, StationRules(station)):
        if not is_kept(_key(edition)):
            wiring_of(edition)
    forget_history(station.pk)


def _present(station: Station, rules: StationRules) -> list[Edition]:
    times = Checkpoint.objects.filter(station=station).values_list("time", flat=True)
    return rules.since(times.order_by("-time").first() or -1)


def ask_for(station_id: int, past: tuple[int, int] | None = None) -> None:
    """Have `prepare_wanted` do it, after those that were asked for before."""
    global _wanted
    with _wanting:
        if not is_awaited(station_id):
            _wanted = {station_id: past, **_wanted}
    rules_wanted.send(None)


def hurry(station_id: int) -> None:
    """Something is happening at the station, so it goes before all the others."""
    with _wanting:
        if station_id in _wanted:
            _wanted[station_id] = _wanted.pop(station_id)


def prepare_wanted(ready: Callable[[], object]) -> None:
    """Prepare the stations that have been asked for, and call `ready` after each."""
    while _wanted:
        with _wanting:
            _in_hand.add(station_id := next(reversed(_wanted)))
            past = _wanted.pop(station_id)
        try:
            prepare(Station.objects.get(pk=station_id), past)
            set_apart()
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            _log.exception("The rules of station %s cannot be compiled", station_id)
            _failed.add(station_id)
        finally:
            _in_hand.discard(station_id)
        ready()


def has_failed(station_id: int) -> bool:
    """Asked once after a failure: the judge is then to meet it too, and raise the alarm."""
    failed = station_id in _failed
    _failed.discard(station_id)
    return failed


def forget_rules(station_id: int) -> None:
    _held.pop(station_id, None)
