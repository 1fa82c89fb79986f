"""Whose turn it is. What is happening now always goes first. Long work is done in short turns, and
between those the inbox is looked at again."""

import math
import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from django.db import connection

from alarms.judge import compiled
from links import batches
from links.hearing import current_hearing
from links.shares import Share
from protocols.s99.records import RecordType
from runtime import clock

_A_BACKLOG = 4096
"""Bytes of one source in the inbox: more than a logger sends in the course of any one incident."""
_LONG_WORK_FOR_S = 0.05
_CROWD = 4
_OPENED_AT_ONCE = 3
_A_RELAY_MOVED = bytes([RecordType.DIGITAL])
"""As the type of a parcel's last record, which is its fourth byte from the end."""

_Work = Callable[[int, batches.Turn], bool]
_turns = count(1)
_last_turn: dict[tuple[_Work, int], int] = {}


class _Due(NamedTuple):
    prompt: list[int | None]
    """Stations, and None for the sources that have none."""
    long: list[tuple[_Work, int]]


def ingest_waiting() -> None:
    """Work until every station is either up to date or in another worker's hands."""
    take_turns()


def take_turns(seconds: float = math.inf, share: Share | None = None) -> bool:
    """Work until there is nothing to do, or for so long. Returns whether more may be waiting.

    A worker gives its `share`, and leaves compiling to the background. With none, all is done here.
    """
    hearing, stop_at = current_hearing(), time.monotonic() + seconds

    def is_mine(station: int | None) -> bool:
        if share and share.renew():
            batches.forget_all_but(share.holds)
        return share is None or share.holds(station)

    def turn(crowded: bool = False) -> batches.Turn:
        nonlocal hearing
        if not 0 <= clock.now() - hearing.now < batches.HEARING_KEEPS:
            hearing = current_hearing()
        return batches.Turn(hearing, crowded, patient=share is None)

    is_mine(None)
    while True:
        due, worked = _due(), False
        prompt = list(filter(is_mine, due.prompt))
        for station in filter(is_mine, prompt):
            if station is None:
                worked |= batches.store_strays()
            else:
                worked |= batches.take_batch(station, turn(len(prompt) >= _CROWD))
        look_again_at = time.monotonic() + _LONG_WORK_FOR_S
        for job in sorted(due.long, key=lambda job: _last_turn.get(job, 0)):
            work, station = job
            if is_mine(station) and work(station, turn()):
                worked, _last_turn[job] = True, next(_turns)
                if time.monotonic() > look_again_at:
                    break
        if not worked or time.monotonic() > stop_at:
            return worked


def _due() -> _Due:
    """Those whose events have waited longest come first, and those with only timers to run last."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 'events', min(received_at), station_id, sum(length(payload)),"
            " max(CASE WHEN substr(payload, length(payload) - 3, 1) = %s THEN received_at END)"
            " FROM links_parcel JOIN stations_source s ON s.id = source_id"
            " WHERE set_aside = '' AND due_at <= %s GROUP BY station_id, source_id"
            " UNION ALL SELECT 'timers', wake_at, id, 0, NULL FROM stations_station"
            " WHERE wake_at BETWEEN 1 AND %s"
            " UNION ALL SELECT 'unread', behind_since, id, 0, NULL FROM stations_station"
            " WHERE behind_since >= 0"
            " UNION ALL SELECT 'strays', 0, station_id, 0, NULL FROM stations_source"
            " WHERE strays_from >= 0 AND station_id IS NOT NULL"
            " UNION ALL SELECT 'past', 0, station_id, 0, NULL FROM stations_rejudging"
            " ORDER BY 1, 2",
            [_A_RELAY_MOVED, clock.now(), clock.now()],
        )
        found = cursor.fetchall()
    prompt: dict[int | None, None] = {}
    long: dict[tuple[_Work, int], None] = {}
    unopened: dict[int, int] = {}
    for kind, _, station, size, relay_moved_at in found:
        if kind == "unread" and compiled.is_awaited(station):
            continue
        if kind in ("strays", "past"):
            long[batches.take_strays if kind == "strays" else batches.take_past, station] = None
        elif station and not batches.is_open(station):
            # After a restart every station waits to be opened, and most only to say all is well.
            long[batches.take_batch, station] = None
            if relay_moved_at:
                unopened[station] = relay_moved_at
        elif station and (
            size > _A_BACKLOG or (kind == "unread" and station not in batches.urgent)
        ):
            long[batches.take_batch, station] = None
        else:
            prompt[station] = None
    astir = sorted(unopened, key=unopened.__getitem__, reverse=True)[:_OPENED_AT_ONCE]
    return _Due([*prompt, *astir], list(long))
