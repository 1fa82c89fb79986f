"""What every report comes down to: headed tables, some with a chart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reports.output.charts import Drawing
from runtime.tables import Cell


class Heading(NamedTuple):
    key: str
    """The column's name in JSON, the same in every language."""
    label: str
    width: float = 1
    """Its share of a printed page."""
    numeric: bool = False


class Line(NamedTuple):
    cells: Sequence[Cell]
    marked: bool = False
    """It needs someone's attention."""
    link: str = ""
    """The page that shows more."""


@dataclass(frozen=True)
class Part:
    key: str
    title: str
    headings: Sequence[Heading] = ()
    lines: Iterable[Line] = ()
    """Read once, and perhaps too many to hold."""
    note: str = ""
    if_empty: str = ""
    charts: Sequence[Drawing] = ()


@dataclass(frozen=True)
class Report:
    title: str
    place: str
    """At the top of every page (S 99 §3.9)."""
    period: str
    produced: str
    parts: Sequence[Part] = field(default_factory=list)


class ReportError(ValueError):
    """Why a report cannot be made, in words for the person who asked."""
