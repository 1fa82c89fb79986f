"""The forms in which a report is handed out."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import IO, Any, NamedTuple

from reports.output.report import Line, Part, Report
from runtime.tables import Cell, Sheet, write_csv, write_xlsx

SCREEN = "screen"
LINES_ON_SCREEN = 1000


class Format(NamedTuple):
    write: Callable[[IO[bytes], Report], None]
    media_type: str
    most_lines: int | None
    """A longer report is refused rather than cut short."""


def _pdf(out: IO[bytes], report: Report) -> None:
    from reports.output.pdf import write_pdf  # slow to load, and few processes need it

    write_pdf(out, report)


def _tables(report: Report) -> list[Part]:
    return [part for part in report.parts if part.headings]


def _cells(part: Part) -> Iterator[Sequence[Cell]]:
    empty = True
    for line in part.lines:
        empty = False
        yield line.cells
    if empty and part.if_empty:
        yield [part.if_empty]


def _csv(out: IO[bytes], report: Report) -> None:
    def rows() -> Iterator[Sequence[Cell]]:
        yield [f"{report.title}: {report.place}, {report.period}"]
        for part in _tables(report):
            if part.title:
                yield from ([], [part.title])
            yield [heading.label for heading in part.headings]
            yield from _cells(part)

    write_csv(out, rows())


def _xlsx(out: IO[bytes], report: Report) -> None:
    title = f"{report.title}: {report.place}, {report.period}"
    sheets = (
        Sheet(
            part.title or report.title,
            [heading.label for heading in part.headings],
            _cells(part),
            [title, *filter(None, (part.title, part.note))],
        )
        for part in _tables(report)
    )
    write_xlsx(out, sheets)


def _head(report: Report) -> dict[str, Any]:
    return {key: getattr(report, key) for key in ("title", "place", "period", "produced")}


def _json(out: IO[bytes], report: Report) -> None:
    def part_json(part: Part) -> dict[str, Any]:
        keys = [heading.key for heading in part.headings]
        rows = [dict(zip(keys, line.cells, strict=True)) for line in part.lines]
        return {"key": part.key, "title": part.title, "note": part.note, "rows": rows}

    parts = [part_json(part) for part in _tables(report)]
    out.write(json.dumps({**_head(report), "parts": parts}).encode())


def _screen(out: IO[bytes], report: Report) -> None:
    """All that the report's page needs, so that showing it again costs nothing."""

    def line_json(part: Part, line: Line) -> dict[str, Any]:
        cells = [[cell, one.numeric] for cell, one in zip(line.cells, part.headings, strict=True)]
        return {**line._asdict(), "cells": cells}

    def part_json(part: Part) -> dict[str, Any]:
        lines = [line_json(part, line) for line in islice(part.lines, LINES_ON_SCREEN + 1)]
        return {
            **vars(part),
            "headings": [heading._asdict() for heading in part.headings],
            "lines": lines[:LINES_ON_SCREEN],
            "cut_short": len(lines) > LINES_ON_SCREEN,
            "charts": [vars(chart) for chart in part.charts],
        }

    parts = [part_json(part) for part in report.parts]
    out.write(json.dumps({**_head(report), "parts": parts}).encode())


_XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FILES = {
    "pdf": Format(_pdf, "application/pdf", 50_000),
    "xlsx": Format(_xlsx, _XLSX_TYPE, 500_000),
    "csv": Format(_csv, "text/csv; charset=utf-8", 2_000_000),
    "json": Format(_json, "application/json", 200_000),
}
FORMATS = {**FILES, SCREEN: Format(_screen, "application/json", None)}
