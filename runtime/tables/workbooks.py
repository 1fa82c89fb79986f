"""Excel files as rows of text. A real date becomes ISO 8601, which cannot be misread."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from html.parser import HTMLParser
from typing import Any, BinaryIO

from runtime.tables.limits import MAX_COLUMNS, MAX_SHEETS, MB, Limits, TableError, check_size
from runtime.tables.text import Line

_XLSX_ROWS = 1_048_576
_TIGHTEST = 100
"""Real sheets pack to a tenth or a twentieth."""


@dataclass(frozen=True)
class Grid:
    name: str
    lines: Iterator[Line]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    # On a damaged file the libraries raise whatever their parsing happens to trip over.
    try:
        yield
    except TableError:
        raise
    except Exception as error:
        raise TableError(
            "the workbook is damaged or has a password. Save it again from Excel, without one."
        ) from error


def xlsx_grids(stream: BinaryIO, limits: Limits) -> Iterator[Grid]:
    import openpyxl  # slow to load, and most files are CSV

    with _refusing_damage(), warnings.catch_warnings(action="ignore"):
        _check_archive(stream, limits)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    _check_sheets(len(book.worksheets))
    for sheet in book.worksheets:
        yield Grid(sheet.title, _as_text(_xlsx_rows(sheet)))


def _check_archive(stream: BinaryIO, limits: Limits) -> None:
    # `zipfile` never unpacks more of a part than the size that the directory states.
    parts = zipfile.ZipFile(stream).infolist()
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise TableError("this archive is not an XLSX workbook. Unpack it, or save it as XLSX.")
    check_size("unpacked, the workbook", sum(part.file_size for part in parts), limits.unpacked)
    if any(part.file_size > max(10 * MB, _TIGHTEST * part.compress_size) for part in parts):
        raise TableError(f"the workbook unpacks to over {_TIGHTEST} times its size.")
    held = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    check_size("unpacked, the workbook's text", held, limits.in_memory)


def _check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise TableError(f"the workbook is over the limit of {MAX_SHEETS} sheets.")


def _xlsx_rows(sheet: Any) -> Iterator[Iterable[object]]:
    sheet.reset_dimensions()  # Some exporters state a wrong size, which would cut the sheet short.
    for count, row in enumerate(sheet.iter_rows(values_only=True)):
        if count == _XLSX_ROWS:
            raise TableError("a sheet has more rows than Excel allows.")
        yield row[:MAX_COLUMNS]


def xls_grids(content: bytes) -> Iterator[Grid]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return cell.value

    with _refusing_damage():
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    _check_sheets(book.nsheets)
    for sheet in book.sheets():
        yield Grid(sheet.name, _as_text(map(value, row) for row in sheet.get_rows()))


def _as_text(rows: Iterable[Iterable[object]]) -> Iterator[Line]:
    with _refusing_damage():
        for number, row in enumerate(rows, 1):
            yield number, [cell if isinstance(cell, str) else _text(cell) for cell in row]


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float():
            return f"{value:.15g}"
        case datetime():
            return value.isoformat(" ", "milliseconds")
        case time():
            return value.isoformat("milliseconds")
        case timedelta() if timedelta(0) <= value < timedelta(days=1):
            return _text((datetime.min + value).time())
    return str(value)


class _HtmlRows(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[list[str]]] = []
        self._cell: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self._cell = []
            self.rows[-1].append(self._cell)
        elif tag == "br":
            self._cell.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._cell = []

    def handle_data(self, data: str) -> None:
        self._cell.append(data)


def html_grid(page: str) -> Grid:
    """Many programs "export to Excel" by giving a web page the name of a workbook."""
    parser = _HtmlRows()
    with _refusing_damage():
        parser.feed(page)
    return Grid("", _as_text(map("".join, row) for row in parser.rows))
