"""Which stations an ingest process works for, so that it holds only their rules in memory.

Each process says every half second that it lives, and all work out the same shares from the list
of those that do. When one comes or goes, only its own share moves. A share is a matter of thrift,
not of safety: whoever holds a station's row may work for it.
"""

import time
from datetime import timedelta
from hashlib import blake2b

from django.db import connection
from django.db.models.functions import Now

from links.models import IngestProcess
from stations.models import new_edition

_SEEN_EVERY_S = 0.5
_GONE_AFTER = timedelta(seconds=2)


class Share:
    def __init__(self) -> None:
        self._own = new_edition()
        self._all = [self._own]
        self._looked_at = -_SEEN_EVERY_S
        self._mine: dict[int | None, bool] = {}

    def renew(self) -> bool:
        """Returns whether the shares have changed. Times are the database's, the one for all."""
        if connection.vendor == "sqlite" or time.monotonic() - self._looked_at < _SEEN_EVERY_S:
            return False
        self._looked_at, processes = time.monotonic(), IngestProcess.objects
        if not processes.filter(pk=self._own).update(seen_at=Now()):
            processes.filter(seen_at__lt=Now() - timedelta(hours=1)).delete()
            processes.create(pk=self._own, seen_at=Now())
        living = processes.filter(seen_at__gt=Now() - _GONE_AFTER).values_list("pk", flat=True)
        was, self._all = self._all, sorted({self._own, *living})
        if was != self._all:
            self._mine = {}
        return was != self._all

    def holds(self, station: int | None) -> bool:
        if station not in self._mine:
            first = max(self._all, key=lambda process: _claim(process, station))
            self._mine[station] = first == self._own
        return self._mine[station]


def _claim(process: int, station: int | None) -> bytes:
    return blake2b(f"{process} {station}".encode(), digest_size=8).digest()
