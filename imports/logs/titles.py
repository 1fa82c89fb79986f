"""The days that an export's title says it covers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from imports.logs.stamps import certain_day
from runtime.tables import clean

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"(?P<limit>\b(?:from|to|period|between|and)\b[^\d]{0,12}?)?"
    rf"(?<![\d:])(?P<date>\d{{1,4}}[-/.]\d\d?[-/.]\d{{2,4}}"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]+{_MONTH}[-/., ]+\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})(?![\d:])",
    re.IGNORECASE,
)
_LONGEST = 500
_TAKEN_WITHIN = timedelta(days=7)
"""A report that gives only the day it was taken on is of that day, or the week before."""


def period_in(titles: Iterable[list[str]]) -> tuple[date, date] | None:
    """`From` and `To` if it gives them, else any dates. Only those that read one way count."""
    limits: list[date] = []
    others: list[date] = []
    for cells in titles:
        for match in _DATE.finditer(clean(" ".join(cells)[:_LONGEST])):
            with suppress(ValueError):
                (limits if match["limit"] else others).append(certain_day(match["date"]))
    if len(limits) > 1:
        return min(limits), max(limits)
    days = limits + others
    return (min(days) - _TAKEN_WITHIN, max(days)) if days else None
