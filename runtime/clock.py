"""Time inside the CMU is whole milliseconds since the epoch; zones belong at the edges."""

from datetime import UTC, datetime, timedelta, tzinfo

from runtime.steady import SteadyClock

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

STEADY = SteadyClock()

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_YEARS = range(1971, 2200)


def now() -> int:
    return STEADY.now()


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // _MILLISECOND


def to_datetime(ms: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + ms * _MILLISECOND).astimezone(zone)


def to_iso(ms: int, zone: tzinfo = UTC) -> str:
    return to_datetime(ms, zone).isoformat(timespec="milliseconds")


def from_iso(text: str, zone: tzinfo = UTC) -> int:
    """Read ISO 8601, in `zone` if it has no offset. Raises ValueError with a message for users."""
    # An unescaped + in a URL arrives as a space.
    head, space, offset = text.strip().rpartition(" ")
    mended = f"{head}+{offset}" if space and ":" in head else text.strip()
    try:
        moment = datetime.fromisoformat(mended)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not a time like 2026-03-04T06:00:30+05:30") from None
    if moment.year not in _YEARS:
        raise ValueError(f"the year must be from {_YEARS[0]} to {_YEARS[-1]}")
    return from_datetime(moment if moment.tzinfo else moment.replace(tzinfo=zone))
