"""A stretch of a station's stored history, to be read while a user waits."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils.translation import gettext as _

from runtime import clock
from stations.history import history_of
from stations.models import Station
from stations.plan import Plan
from stations.readings import Reading
from stations.rows import in_batches
from stations.state import state_at

MAX_DAYS = 92
MAX_EVENTS = 1_000_000


class Period:
    """It never runs past the station's newest data. By default it is the last day of that."""

    def __init__(
        self, station: Station, since: int | None, until: int | None, length: int = clock.DAY
    ) -> None:
        if since is not None and until is not None and since >= until:
            raise ValidationError(_("The period must begin before it ends."))
        newest = station.sources.aggregate(newest=Max("newest"))["newest"] or clock.now()
        self.station = station
        self.until: int = newest if until is None else min(until, newest)
        self.since = self.until - length if since is None else min(since, self.until)
        if self.until - self.since > MAX_DAYS * clock.DAY:
            raise ValidationError(_("Choose at most %(most)s days.") % {"most": MAX_DAYS})
        self.read_to = self.until
        """Less than `until` if there were more than `MAX_EVENTS`."""
        self.events = 0

    def stretches(self, run_up: int = 0) -> Iterator[tuple[Plan, list[Reading]]]:
        """The state at the start and then the readings, in batches, each with its plan."""
        history, start = history_of(self.station), self.since - run_up
        states = state_at(self.station, start - 1)
        yield history.plan_at(start), [Reading(start, n, s.value, True) for n, s in states.items()]
        for rows in in_batches(self.station.pk, start, self.until):
            for era, own in groupby(rows, lambda row: history.era_at(row.time)):
                yield era.plan, era.wiring.readings(list(own))
            self.events += sum(row.time >= self.since for row in rows)
            if self.events >= MAX_EVENTS:
                self.read_to = rows[-1].time
                return

    def describe(self) -> dict[str, Any]:
        return {
            "station": self.station.code,
            "since": clock.to_iso(self.since, self.station.zone),
            "until": clock.to_iso(self.read_to, self.station.zone),
            "events": self.events,
            "cut_short": self.read_to < self.until,
        }
