"""Tables that users keep for an equipment: loaded from CSV or Excel, and given back as CSV."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import FileResponse, Http404
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from accounts import audit
from accounts.access import User
from equipment.models import Equipment
from runtime.tables import SMALL, Cell, Column, Row, Table, TableError, quote, write_csv


@dataclass(frozen=True)
class SheetFormat:
    name: str
    title: StrOrPromise
    help: StrOrPromise
    columns: Sequence[Column]
    load: Callable[[Equipment, Iterator[Row]], int]
    """Store the rows and return how many there were, or raise a row's error."""
    rows: Callable[[Equipment], Iterable[Sequence[Cell]]]


def sheet_of(equipment: Equipment, name: str) -> SheetFormat:
    for sheet in equipment.kind.sheets:
        if sheet.name == name:
            return sheet
    raise Http404(_("This equipment has no such sheet."))


def load_sheet(
    equipment: Equipment, sheet: SheetFormat, table: Table, by: User | None
) -> tuple[int, list[str]]:
    """All of it or none. Returns the number of rows, and notices for the user."""
    try:
        with transaction.atomic():
            count = sheet.load(equipment, table.rows(list(sheet.columns)))
            audit.record(
                by, "equipment.sheet_loaded", station=equipment.station, target=str(equipment),
                sheet=sheet.name, file=table.name, rows=count,
            )  # fmt: skip
    except TableError as error:
        raise ValidationError(str(error)) from None
    return count, table.notices


def uploaded_table(upload: object) -> Table:
    if not isinstance(upload, UploadedFile):
        raise ValidationError(_("Choose a file."))
    if (upload.size or 0) > SMALL.size:
        raise ValidationError(_("The file is larger than %(mb)s MB.") % {"mb": SMALL.size // 2**20})
    return Table(upload.read(), upload.name or "upload")


def download(equipment: Equipment, sheet: SheetFormat) -> FileResponse:
    file = io.BytesIO()
    write_csv(file, [[column.key for column in sheet.columns], *sheet.rows(equipment)])
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename=f"{sheet.name}.csv", content_type="text/csv"
    )


def whole_number(row: Row, key: str, highest: int, *, default: int | None = None) -> int:
    """A cell from 0 to `highest`. Spreadsheets like to write 3 as 3.0."""
    text = row[key].removesuffix(".0").removesuffix(",0")
    if not text and default is not None:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 12 and int(text) <= highest):
        raise row.error(f"{key} must be a number from 0 to {highest}, not {quote(row[key])}")
    return int(text)


def short_text(row: Row, key: str, longest: int) -> str:
    if len(row[key]) > longest:
        raise row.error(f"{key} is longer than {longest} characters")
    return row[key]
