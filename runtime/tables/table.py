"""A user's file as rows under known headings."""

import io
import re
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from runtime.tables import header, text, workbooks
from runtime.tables.cells import clean, fold, quote
from runtime.tables.header import Layout
from runtime.tables.limits import MAX_COLUMNS, MAX_TITLE_ROWS, SMALL, Limits, TableError, check_size
from runtime.tables.text import Line

Unheaded = Callable[[list[str]], dict[str, int] | None]
"""Tells the columns from a row of data, for a table that has no headings."""

_HTML = re.compile(r"\s*<(!doctype html|html|table|meta|style|div|head|body)", re.IGNORECASE)
_PAGE_FURNITURE = re.compile(r"[-=_+|*`~ ]*|```\w+|page:? ?\d+( ?(of|/) ?\d+)?", re.IGNORECASE)


class NoHeaderError(TableError):
    """The file has no row that names the wanted columns."""


@dataclass(frozen=True)
class Row:
    place: str
    number: int
    cells: dict[str, str]
    sheet: str = ""

    def __getitem__(self, key: str) -> str:
        """The cleaned cell; empty if an optional column is not there."""
        return self.cells.get(key, "")

    def error(self, cause: str) -> TableError:
        return TableError(f"{self.place}, row {self.number}: {cause}")


@dataclass
class Section:
    """One sheet from its headings on. `lines` are raw, for readers that must be fast."""

    place: str
    sheet: str
    positions: dict[str, int]
    headings: list[str]
    titles: list[list[str]]
    lines: Iterator[Line] = field(default_factory=lambda: iter(()))

    def __post_init__(self) -> None:
        self._repeats = {fold("".join(cells)) for cells in (self.headings, *self.titles)}

    def is_furniture(self, cells: list[str]) -> bool:
        """Blank, ruled, a page number, or the titles or headings again on a new page."""
        joined = clean(" ".join(cells))
        return bool(_PAGE_FURNITURE.fullmatch(joined)) or fold(joined) in self._repeats

    def row(self, number: int, cells: list[str]) -> Row:
        found = {key: clean(cells[at]) for key, at in self.positions.items() if at < len(cells)}
        return Row(self.place, number, found, self.sheet)


class Table:
    """CSV, text, XLSX, XLS or an HTML table. Show `notices` to the user after reading."""

    def __init__(
        self,
        content: Path | bytes,
        name: str,
        *,
        limits: Limits = SMALL,
        encoding: str | None = None,
    ) -> None:
        self.name = name
        self.notices: list[str] = []
        self._content = content
        self._limits = limits
        self._encoding = encoding
        self._stream: BinaryIO = io.BytesIO()
        self._size = self._rows = 0
        self._nearest: tuple[int, str] = (0, "")

    @property
    def fraction_read(self) -> float:
        return 1.0 if self._stream.closed else self._stream.tell() / max(self._size, 1)

    def rows(self, layout: Layout, *, unheaded: Unheaded | None = None) -> Iterator[Row]:
        """Every row of data, from every sheet that has these columns."""
        for section in self.sections(layout, unheaded=unheaded):
            for number, cells in section.lines:
                if not section.is_furniture(cells):
                    yield section.row(number, cells)

    def sections(
        self, *layouts: Layout, unheaded: Unheaded | None = None
    ) -> Generator[Section, None, None]:
        """Each sheet that has the columns of one of the layouts. Read each before the next."""
        found, unread = False, []
        try:
            with self._open() as self._stream:
                for grid in self._grids(layouts, unheaded):
                    top = list(islice(grid.lines, MAX_TITLE_ROWS + 1))
                    if section := self._section(grid, top, layouts, unheaded):
                        found = True
                        yield section
                    elif any(clean(cell) for _, cells in top for cell in cells):
                        unread.append(grid.name)
        except OSError as error:
            raise TableError(f"{self.name}: {error.strerror or error}.") from error
        except TableError as error:
            raise TableError(f"{self.name}: {error}") from error
        if not found:
            cause = self._why_no_header(layouts) if unread else "the file is empty."
            raise NoHeaderError(f"{self.name}: {cause}")
        self.notices += [f"Sheet {quote(name)} lacks the headings: not read." for name in unread]

    def grids(self, headings_in: Unheaded) -> list[tuple[str, list[Line]]]:
        """Each sheet's name and all its lines, for a reader that finds its own headings.

        A text's separator is one with which `headings_in` finds something in a row.
        """
        try:
            with self._open() as self._stream:
                grids = self._grids((), headings_in)
                return [(grid.name, list(self._limited(grid.lines))) for grid in grids]
        except TableError as error:
            raise TableError(f"{self.name}: {error}") from error

    def _open(self) -> BinaryIO:
        content = self._content
        self._size = len(content) if isinstance(content, bytes) else content.stat().st_size
        self._rows = 0
        check_size("the file", self._size, self._limits.size)
        return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")

    def _grids(
        self, layouts: Sequence[Layout], unheaded: Unheaded | None
    ) -> Iterator[workbooks.Grid]:
        magic = self._stream.read(4)
        self._stream.seek(0)
        if magic == b"PK\x03\x04":
            yield from workbooks.xlsx_grids(self._stream, self._limits)
        elif magic == b"\xd0\xcf\x11\xe0":
            check_size("the XLS file", self._size, self._limits.in_memory)
            yield from workbooks.xls_grids(self._stream.read())
        elif magic == b"%PDF":
            raise TableError("a PDF cannot be read. Export the table as CSV or Excel.")
        else:
            decoded, guess = text.decode(self._stream, self._encoding)
            if guess:
                self.notices.append(
                    f"The file is not UTF-8 and was read as {guess}. "
                    "If names look wrong, save it as CSV UTF-8."
                )
            with decoded:
                is_html = _HTML.match(decoded.read(200))
                decoded.seek(0)
                if is_html:
                    check_size("the HTML file", self._size, SMALL.in_memory)
                    yield workbooks.html_grid(decoded.read())
                    return
                lines = text.text_lines(decoded)
                top = list(islice(lines, MAX_TITLE_ROWS + 1))
                separator = _separator(top, layouts, unheaded)
                yield workbooks.Grid("", text.split(chain(top, lines), separator))

    def _section(
        self,
        grid: workbooks.Grid,
        top: list[Line],
        layouts: Sequence[Layout],
        unheaded: Unheaded | None,
    ) -> Section | None:
        place = f"{self.name}, sheet {quote(grid.name)}" if grid.name else self.name
        for index, (number, cells) in enumerate(top):
            for layout in layouts:
                positions = header.locate(layout, cells[:MAX_COLUMNS])
                if lacking := header.missing(layout, positions):
                    if len(positions) > self._nearest[0]:
                        why = f"row {number} has no column headed {' or '.join(lacking)}."
                        self._nearest = (len(positions), why)
                    continue
                if twice := header.doubled(cells, positions):
                    raise TableError(f"row {number} has two columns headed {quote(twice)}.")
                lines = self._counted(chain(top[index + 1 :], grid.lines))
                titles = [title for _, title in top[:index]]
                return Section(place, grid.name, positions, cells, titles, lines)
        for _, cells in top:
            if unheaded and (guessed := unheaded(cells)):
                lines = self._counted(chain(top, grid.lines))
                return Section(place, grid.name, guessed, [""] * len(cells), [], lines)
        return None

    def _counted(self, lines: Iterator[Line]) -> Iterator[Line]:
        try:
            yield from self._limited(lines)
        except TableError as error:
            raise TableError(f"{self.name}: {error}") from error

    def _limited(self, lines: Iterator[Line]) -> Iterator[Line]:
        for line in lines:
            self._rows += 1
            if self._rows > self._limits.rows:
                raise TableError(f"the file is over the limit of {self._limits.rows:,} rows.")
            yield line

    def _why_no_header(self, layouts: Sequence[Layout]) -> str:
        wanted = "; or ".join(", ".join(header.missing(layout, {})) for layout in layouts)
        why = self._nearest[1] or f"no headings were found in the first {MAX_TITLE_ROWS} rows."
        return f"{why} The columns needed are: {wanted}."


def _separator(top: list[str], layouts: Sequence[Layout], unheaded: Unheaded | None) -> str:
    """The separator that uncovers most headings. Counting marks is fooled by decimal commas."""

    def score(separator: str) -> tuple[int, bool, int]:
        rows: list[list[str]] = []
        with suppress(TableError):
            rows.extend(cells[:MAX_COLUMNS] for _, cells in text.split(top, separator))
        named = (len(header.locate(layout, cells)) for cells in rows for layout in layouts)
        return (
            max(named, default=0),
            bool(unheaded and any(map(unheaded, rows))),
            sum(len(cells) > 1 for cells in rows) if separator != text.ALIGNED else 0,
        )

    return max(text.SEPARATORS, key=score)
