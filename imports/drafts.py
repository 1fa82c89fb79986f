"""A new station from a relay list, kept while its engineer looks it over."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.access import User, require_everywhere
from accounts.roles import Role
from imports.conventions import kept_meanings, kept_patterns
from imports.drafting.document import Document
from imports.drafting.headings import HeadedSheet, UnknownColumnsError, headed_sheets
from imports.drafting.layout import with_control_table
from imports.drafting.relay_list import (
    ANALOG_CHANNELS,
    Wire,
    as_sheet,
    read_relay_list,
    station_text,
)
from imports.editing import Proposal, apply, refuse_taken_code
from imports.models import Draft
from runtime import clock
from runtime.tables import SMALL, Table, TableError, write_xlsx
from stations.models import Station
from stations.naming import Part
from stations.station_file import StationFileError

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@contextmanager
def refusing_bad_files() -> Iterator[None]:
    try:
        yield
    except TableError as error:
        raise ValidationError(str(error)) from None
    except StationFileError as error:
        raise ValidationError([problem.message for problem in error.problems[:20]]) from None


def small_content(file: "UploadedFile[bytes]") -> bytes:
    """One byte past the limit is enough for the reader to refuse it."""
    content: bytes = file.read(SMALL.size + 1)
    return content


def begin_draft(
    user: User,
    head: Document,
    relay_list: "UploadedFile[bytes]",
    control_table: "UploadedFile[bytes] | None",
    *,
    network: str,
    logger: int,
) -> Draft:
    person = require_everywhere(user, Role.ENGINEER)
    refuse_taken_code(head["code"])
    table = Table(small_content(relay_list), relay_list.name or "")
    with refusing_bad_files():
        wires = read_relay_list(table, kept_patterns())
    draft = Draft(
        by=person, created_at=clock.now(), head=head, network=network, logger=logger, wires=wires,
        notices=table.notices,
    )  # fmt: skip
    if control_table:
        draft.control_table = small_content(control_table)
        draft.control_table_name = (control_table.name or "")[:200]
    with refusing_bad_files(), suppress(UnknownColumnsError):  # the person is asked for them
        _text_and_notices(draft)
    draft.save()
    return draft


def wires_of(draft: Draft) -> list[Wire]:
    return [
        Wire(logger, channel, name, analog, part and Part(*part))
        for logger, channel, name, analog, part in draft.wires
    ]


def draft_text(draft: Draft) -> tuple[str, list[str]]:
    """The station file, and what its control table gave cause to say."""
    with refusing_bad_files():
        return _text_and_notices(draft)


def table_of(draft: Draft) -> HeadedSheet:
    """The sheet of its control table that is read or, if none can be, the first."""
    if not draft.control_table:
        raise Http404
    table = Table(bytes(draft.control_table), draft.control_table_name)
    return max(headed_sheets(table, kept_meanings()), key=lambda sheet: sheet.is_usable)


def _text_and_notices(draft: Draft) -> tuple[str, list[str]]:
    text = station_text(draft.head, wires_of(draft), network=draft.network, logger=draft.logger)
    if not draft.control_table:
        return text, []
    table = Table(bytes(draft.control_table), draft.control_table_name)
    return with_control_table(text, table, kept_meanings()), table.notices


def correct(draft: Draft, index: int, part: Part | None) -> None:
    """Give one input its part, which any other that played it loses."""
    wires = wires_of(draft)
    wire = wires[index]
    analog = part.noun == "supply" if part else wire.analog
    place = (wire.logger, wire.channel, analog)
    taken = analog != wire.analog and any((w.logger, w.channel, w.analog) == place for w in wires)
    if taken or (analog and wire.channel > ANALOG_CHANNELS):
        raise ValidationError(
            _("Channel %(channel)d cannot change between digital and analog.")
            % {"channel": wire.channel}
        )
    wires = [
        w._replace(part=None) if part and w.part and w.part[:3] == part[:3] else w for w in wires
    ]
    wires[index] = wire._replace(part=part, analog=analog)
    draft.wires = wires
    draft.save(update_fields=["wires"])


def access_draft(user: User, pk: int) -> Draft:
    return get_object_or_404(Draft, pk=pk, by=require_everywhere(user, Role.ENGINEER))


def wire_at(draft: Draft, index: int) -> Wire:
    if index >= len(draft.wires):
        raise Http404
    return wires_of(draft)[index]


def as_file(draft: Draft) -> FileResponse:
    write_xlsx(out := io.BytesIO(), [as_sheet(wires_of(draft))])
    out.seek(0)
    name = f"{draft.head['code']}-relays.xlsx"
    return FileResponse(out, as_attachment=True, filename=name, content_type=XLSX)


def make_station(user: User, draft: Draft, proposal: Proposal) -> Station:
    station = apply(user, proposal, base=0)
    draft.delete()
    return station
