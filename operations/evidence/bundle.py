"""An incident bundle: a period of one station, in a ZIP file that another CMU can replay.

It holds whole seals, even where they reach outside the period, so that the reader can work each
hash out again and compare it with the chain at the CMU that it came from.
"""

import json
import zipfile
from collections.abc import Iterable
from hashlib import sha256
from typing import IO, Any

from django.utils import translation

from alarms.models import Alarm
from alarms.public import describe
from operations.evidence.chain import GENESIS
from operations.evidence.sealing import seal
from operations.evidence.verifying import SealedEvents
from operations.retention.packing import ArchiveError
from operations.stored import Stored
from runtime import clock
from stations.models import Source, Station
from stations.state import state_at

FORMAT = "cmu-bundle-1"
MAX_EVENTS = 1_000_000
MAX_PERIOD = 31 * clock.DAY


class BundleError(ValueError):
    """Its message is for the user."""


def write_bundle(file: IO[bytes], station: Station, first: int, last: int) -> int:
    """Returns the number of events in the period."""
    if not 0 < last - first <= MAX_PERIOD:
        raise BundleError("The period must end after it begins, and be at most 31 days long.")
    if station.archives.filter(loaded_until=None, first__lte=last, last__gte=first - 1).exists():
        raise BundleError("Part of that period is archived; load the archive first.")
    seal(station)
    seals, events = _sealed_events(station, first, last)
    alarms = (
        station.alarms.filter(begins__lte=last).exclude(ends__lt=first).order_by("begins", "pk")
    )
    sources = Source.objects.filter(pk__in={event.source for event in events})
    members = {
        "events.json": events,
        "seals.json": seals,
        "sources.json": [_source(source) for source in sources],
        "versions.json": list(station.versions.values("number", "holds_from", "text")),
        "opening-state.json": {n: s.value for n, s in state_at(station, first - 1).items()},
        "alarms.json": _in_english(alarms),
    }
    contents = {name: json.dumps(data).encode() for name, data in members.items()}
    manifest = {
        "format": FORMAT,
        "station": station.code,
        "first": first,
        "last": last,
        "period": [clock.to_iso(first, station.zone), clock.to_iso(last, station.zone)],
        "event_columns": Stored._fields,
        "sha256": {name: sha256(content).hexdigest() for name, content in contents.items()},
    }
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("manifest.json", json.dumps(manifest, indent=1))
        for name, content in contents.items():
            bundle.writestr(name, content)
    return sum(first <= event.time <= last for event in events)


def _sealed_events(
    station: Station, first: int, last: int
) -> tuple[list[dict[str, Any]], list[Stored]]:
    seals: list[dict[str, Any]] = []
    events: list[Stored] = []
    sealed = SealedEvents(station)
    for one in station.seals.filter(first_time__lte=last, last_time__gte=first):
        previous = station.seals.filter(number=one.number - 1).first()
        seals.append(
            {name: getattr(one, name) for name in ("number", "after_id", "last_id", "version")}
            | {"previous": previous.chain if previous else GENESIS, "chain": one.chain}
        )
        try:
            events += sealed.under(one)
        except ArchiveError as error:
            raise BundleError(str(error)) from None
        if len(events) > MAX_EVENTS:
            raise BundleError(f"A bundle holds at most {MAX_EVENTS:,} events; shorten the period.")
    return seals, events


def _source(source: Source) -> dict[str, Any]:
    return {
        "id": source.pk,
        "protocol": source.protocol,
        "network": source.network,
        "address": source.address,
        "inputs": list(source.inputs.values_list("channel", "name")),
    }


def _in_english(alarms: Iterable[Alarm]) -> list[dict[str, Any]]:
    with translation.override("en"):
        return [describe(alarm) for alarm in alarms]
