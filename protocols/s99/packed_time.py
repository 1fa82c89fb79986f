"""A logger's time stamp: local time in 64ths of a second since 1 January (Annexure A4).

Bit 31 is set in odd years, and that is all a stamp says about its year.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta, tzinfo
from functools import lru_cache

TICKS_PER_SECOND = 64
ODD_YEAR = 1 << 31

# Zones change their offset only on a quarter hour, so one calendar lookup serves a whole quarter.
_QUARTER_MS = 900_000
_QUARTER_TICKS = 900 * TICKS_PER_SECOND
_FURTHEST_AHEAD_MS = 31 * 86_400_000


def pack_time(time: int, zone: tzinfo) -> int:
    """The stamp for a time in ms since the epoch, to the nearest tick."""
    return pack_time_and_year(time, zone)[0]


def pack_time_and_year(time: int, zone: tzinfo) -> tuple[int, int]:
    quarter, ticks = divmod((time * TICKS_PER_SECOND + 500) // 1000, _QUARTER_TICKS)
    start, year = _packed_quarter(quarter, zone)
    return start + ticks, year


def unpack_time(packed: int, zone: tzinfo, arrival: int) -> int:
    """The time in ms of a stamp, in the year that puts it nearest to its arrival.

    A stamp is never read as more than a month ahead: records can be very late, but not early.
    """
    return unpack_times([packed], zone, arrival)[0]


def unpack_times(stamps: Iterable[int], zone: tzinfo, arrival: int) -> list[int]:
    """As `unpack_time`, for stamps that arrived together."""
    times, first, last, start = [], 0, -1, 0
    for packed in stamps:
        if not first <= packed <= last:
            quarter, ticks = divmod(packed & ~ODD_YEAR, _QUARTER_TICKS)
            start = _nearest_quarter(quarter, packed >> 31, zone, arrival // _QUARTER_MS)
            first = packed - ticks
            last = min(first + _QUARTER_TICKS - 1, packed | ODD_YEAR - 1)
        times.append(start + ((packed - first) * 125 + 4) // 8)
    return times


def unpack_time_in_year(packed: int, year: int, zone: tzinfo, arrival: int) -> int:
    """The time in ms of a stamp whose year is known, as it is when a clock is read or set."""
    quarter, ticks = divmod(packed & ~ODD_YEAR, _QUARTER_TICKS)
    start = min(_readings(quarter, year, zone), key=lambda time: abs(time - arrival))
    return start + (ticks * 125 + 4) // 8


@lru_cache(maxsize=1024)
def _packed_quarter(quarter: int, zone: tzinfo) -> tuple[int, int]:
    local = datetime.fromtimestamp(quarter * 900, zone)
    seconds = (local - datetime(local.year, 1, 1, tzinfo=zone)) // timedelta(seconds=1)
    return seconds * TICKS_PER_SECOND | local.year % 2 * ODD_YEAR, local.year


@lru_cache(maxsize=4096)
def _nearest_quarter(quarter: int, parity: int, zone: tzinfo, arrival_quarter: int) -> int:
    arrival = arrival_quarter * _QUARTER_MS
    this_year = datetime.fromtimestamp(arrival // 1000, zone).year
    candidates = [
        time
        for year in range(this_year - 2, this_year + 2)
        if year % 2 == parity
        for time in _readings(quarter, year, zone)
        if time <= arrival + _FURTHEST_AHEAD_MS
    ]
    return min(candidates, key=lambda time: abs(time - arrival))


def _readings(quarter: int, year: int, zone: tzinfo) -> list[int]:
    """Both meanings of a local time, which differ in the hour that summer time repeats."""
    local = datetime(year, 1, 1, tzinfo=zone) + timedelta(minutes=15 * quarter)
    return [int(local.replace(fold=fold).timestamp()) * 1000 for fold in (0, 1)]
