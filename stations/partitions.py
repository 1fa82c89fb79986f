"""On PostgreSQL, a partition of the event table for each calendar month (UTC).

An event whose month has none goes to a catch-all, so that ingest never waits for one to be made.
"""

from datetime import UTC, datetime

from django.db import OperationalError, connection, transaction
from django.db.backends.utils import CursorWrapper

from runtime import clock

_CATCH_ALL = "stations_event_other"
_WORTH_A_PARTITION = 50_000
"""Fewer events than this, as from a logger with a wild clock, stay in the catch-all."""


def tend_partitions(now: int, oldest: int = 0) -> None:
    """Make this month's and the next two, and any that old events need; drop emptied old ones."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT inhrelid::regclass::text FROM pg_inherits"
            " WHERE inhparent = 'stations_event'::regclass"
        )
        existing = {name for (name,) in cursor.fetchall()} - {_CATCH_ALL}
        cursor.execute(
            f"SELECT min(time) FROM {_CATCH_ALL} GROUP BY"
            " date_trunc('month', to_timestamp(time / 1000) AT TIME ZONE 'UTC')"
            " HAVING count(*) >= %s",
            [_WORTH_A_PARTITION],
        )
        wanted = {_month(time) for (time,) in cursor.fetchall()}
        wanted |= {_month(now) + ahead for ahead in range(3)}
        try:
            for month in sorted(wanted):
                if _name(month) not in existing:
                    _make(cursor, month)
            for name in existing:
                if name < _name(_month(oldest)):
                    _drop_if_empty(cursor, name)
        except OperationalError as error:
            if getattr(error.__cause__, "sqlstate", "") != "55P03":  # busy: next time will do
                raise


def make_partitions(first: int, last: int) -> None:
    """Before a bulk load of events from `first` to `last`."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            for month in range(_month(first), _month(last) + 1):
                _make(cursor, month)


@transaction.atomic
def _make(cursor: CursorWrapper, month: int) -> None:
    name, first, end = _name(month), _start(month), _start(month + 1)
    _lock(cursor)
    cursor.execute("SELECT to_regclass(%s)", [name])
    if cursor.fetchone() == (None,):
        cursor.execute(
            f"CREATE TABLE {name} (LIKE stations_event);"
            f"WITH moved AS (DELETE FROM {_CATCH_ALL} WHERE time >= {first} AND time < {end}"
            f" RETURNING *) INSERT INTO {name} SELECT * FROM moved;"
            f"ALTER TABLE stations_event ATTACH PARTITION {name}"
            f" FOR VALUES FROM ({first}) TO ({end})"
        )


@transaction.atomic
def _drop_if_empty(cursor: CursorWrapper, name: str) -> None:
    _lock(cursor)
    cursor.execute(f"SELECT 1 FROM {name} LIMIT 1")
    if not cursor.fetchone():
        cursor.execute(f"DROP TABLE {name}")


def _lock(cursor: CursorWrapper) -> None:
    """Waiting long behind a report or a backup would hold up every writer queued behind us."""
    cursor.execute("SET LOCAL lock_timeout = '500ms'; LOCK ONLY stations_event")


def _month(time: int) -> int:
    moment = clock.to_datetime(time)
    return moment.year * 12 + moment.month - 1


def _start(month: int) -> int:
    return clock.from_datetime(datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC))


def _name(month: int) -> str:
    return f"stations_event_{month // 12}_{month % 12 + 1:02}"
