"""Following an append-only table by id, without missing a row.

Ids are handed out in order, but on PostgreSQL they are committed in any order: while row 8 is in
plain view, row 7 may still be to come. A reader that moved its cursor to 8 would never see 7.
So readers stop at the horizon, below which nothing more can appear.
"""

import time
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Max, Model, QuerySet

from alarms.signals import Change
from api.models import AlarmChange
from runtime import clock

PATIENCE_SECONDS = 2.0
IDS_A_REQUEST = 100_000
"""Bounds the search for a quiet station's rows among everybody else's."""

_M = TypeVar("_M", bound=Model)

# A writer locks the table before it draws an id, and until its transaction ends.
_WRITERS = """
    SELECT virtualtransaction FROM pg_locks
    WHERE locktype = 'relation' AND relation = %s::regclass AND mode = 'RowExclusiveLock'
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND pid IS DISTINCT FROM pg_backend_pid()
"""


def note_changes(changes: list[Change], **_: object) -> None:
    now = clock.now()
    AlarmChange.objects.bulk_create(
        AlarmChange(alarm_id=alarm.pk, steps=" ".join(sorted(steps)), time=now)
        for alarm, steps in changes
    )


def horizon(model: type[Any]) -> int | None:
    """An id up to which every row is in view. None while a slow writer hides where that is."""
    newest: int = model.objects.aggregate(newest=Max("pk"))["newest"] or 0
    if connection.vendor != "postgresql":
        return newest  # SQLite has one writer at a time, so it commits in order
    # Only those who are writing now can hold a lower id. Later ones need not be waited for.
    awaited = _writers(model)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while awaited:
        if time.monotonic() > deadline:
            return None
        time.sleep(0.01)
        awaited &= _writers(model)
    return newest


def follow(rows: QuerySet[_M], after: int, end: int, most: int) -> tuple[list[_M], int]:
    """Rows beyond `after` and up to the horizon `end`, and the cursor to go on from."""
    beyond = rows.model._default_manager.filter(pk__gt=after).order_by("pk")
    first = beyond.values_list("pk", flat=True).first() or end  # steps over archived history
    last = min(end, first + IDS_A_REQUEST)
    page = list(rows.filter(pk__gt=after, pk__lte=last).order_by("pk")[:most])
    return page, page[-1].pk if len(page) == most else max(after, last)


def _writers(model: type[Model]) -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(_WRITERS, [model._meta.db_table])
        return {writer for (writer,) in cursor.fetchall()}
