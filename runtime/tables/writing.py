"""CSV and XLSX in which text stays text: no cell is ever a formula."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from typing import IO, Any

Cell = str | int | float | None

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
# Where Excel splits at semicolons or tabs, what follows one begins a cell.
_FORMULA_AFTER_SEPARATOR = re.compile(r'([;\t\n]"*)(?=[=+\-@])')
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_SHEET_NAMES = re.compile(r"[\\/*?:\[\]'\x00-\x1f]")
_ROWS_PER_SHEET = 1_000_000
_ROWS_MEASURED = 200


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    titles: Sequence[str] = ()


def write_csv(out: IO[bytes], rows: Iterable[Sequence[Cell]]) -> None:
    """UTF-8 with a byte-order mark, without which Excel garbles Hindi."""
    out.write(codecs.BOM_UTF8)
    writer = csv.writer(codecs.getwriter("utf-8")(out, "replace"))
    writer.writerows([_guarded(cell) for cell in row] for row in rows)


def _guarded(cell: Cell) -> Cell:
    if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
        return cell
    text = _FORMULA_AFTER_SEPARATOR.sub(r"\1'", cell)
    return f"'{text}" if _FORMULA.match(text) else text


def write_xlsx(out: IO[bytes], sheets: Iterable[Sheet]) -> None:
    """Streams its rows. A sheet too long for Excel goes on in another, under the same headings."""
    from openpyxl import Workbook  # slow to load

    book = Workbook(write_only=True)
    for sheet in sheets:
        rows = iter(sheet.rows)
        for part in count():
            first = list(islice(rows, min(_ROWS_MEASURED, _ROWS_PER_SHEET)))
            if part and not first:
                break
            name = _NOT_IN_SHEET_NAMES.sub(" ", sheet.name)[:28].strip() or "Sheet"
            _fill(book.create_sheet(name), sheet, first, islice(rows, _ROWS_PER_SHEET - len(first)))
    book.save(out)


def _fill(
    page: Any, sheet: Sheet, first: list[Sequence[Cell]], rest: Iterator[Sequence[Cell]]
) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Cell, *, bold: bool = False) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(page, _NOT_XML.sub("", value))
        text.data_type = "s"
        if bold:
            text.font = Font(bold=True)
        return text

    for index, column in enumerate(zip(sheet.headings, *first, strict=False), 1):
        longest = max(len(str(value or "")) for value in column)
        page.column_dimensions[get_column_letter(index)].width = min(longest + 3, 70)
    page.freeze_panes = f"A{len(sheet.titles) + 2}"
    for title in sheet.titles:
        page.append([cell(title, bold=True)])
    page.append([cell(heading, bold=True) for heading in sheet.headings])
    for row in chain(first, rest):
        page.append([cell(value) for value in row])
