"""Tells the hubs of each batch. This runs inside the ingest transaction, and makes no query."""

import json
from collections.abc import Sequence

from runtime.broadcast import broadcast
from stations.history import history_of
from stations.models import Station
from stations.rows import Row

GROUP = "screens"
MOST_READINGS = 500
"""A larger batch is a backlog, which nobody could follow by eye: the hub takes a new snapshot."""


def announce_events(station: Station | None, rows: Sequence[Row], **_: object) -> None:
    if station is None:
        return
    readings = history_of(station).readings(rows) if len(rows) <= MOST_READINGS else None
    fits = readings is not None and len(readings) <= MOST_READINGS
    message = {
        "type": "events",
        "station": station.pk,
        "edition": station.edition,
        "revision": station.revision,
        # As text, because a channel layer copies or packs every value one by one.
        "readings": json.dumps(readings) if fits else None,
    }
    broadcast(GROUP, message)


def announce_alarms(station: Station | None, **_: object) -> None:
    broadcast(GROUP, {"type": "alarms", "station": station and station.pk})
