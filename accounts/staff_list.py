"""Authorised numbers from a spreadsheet. A file is taken whole or not at all."""

import re
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.languages import language_named
from accounts.mobiles import normalise_mobile
from accounts.models import Person
from accounts.people import PLACES, CheckedChange, check_change
from accounts.roles import Role
from runtime.tables import Column, Row, Table, TableError

MOST_ROWS = 2000
_MOST_FAULTS = 50
_COLUMNS = [
    Column("name", "staff name", "employee name", "full name"),
    Column("mobile", "mobile no", "mobile number", "phone", "phone no", "phone number", "cug no"),
    Column("role", required=False),
    Column("designation", "post", required=False),
    Column("email", "e-mail", "email id", required=False),
    Column("language", "lang", required=False),
    Column("stations", "station", "station code", required=False),
    Column("sections", "section", required=False),
    Column("divisions", "division", required=False),
]


@dataclass(frozen=True)
class Imported:
    added: int
    changed: int
    unchanged: int
    notices: list[str]


def import_people(content: bytes, filename: str, by: Person | None) -> Imported:
    """People are matched by mobile number; an empty cell leaves what they had.

    Raises ValidationError with every faulty row.
    """
    try:
        table = Table(content, filename)
        rows = list(islice(table.rows(_COLUMNS), MOST_ROWS + 1))
    except TableError as error:
        raise ValidationError(str(error)) from None
    if not 0 < len(rows) <= MOST_ROWS:
        raise ValidationError(_("A file must hold from 1 to %(n)s people.") % {"n": MOST_ROWS})

    changes = [change for change in _check_rows(rows, by) if change.differences]
    added = sum(change.person.pk is None for change in changes)
    with transaction.atomic():
        for change in changes:
            change.store()
    return Imported(added, len(changes) - added, len(rows) - len(changes), list(table.notices))


def _check_rows(rows: list[Row], by: Person | None) -> list[CheckedChange]:
    changes, faults = [], []
    first_rows: dict[str, Row] = {}
    for row in rows:
        try:
            mobile = normalise_mobile(row["mobile"])
            if (first := first_rows.setdefault(mobile, row)) is not row:
                raise ValueError(_("this number is also in row %(n)s") % {"n": first.number})
            changes.append(_check_row(row, mobile, by))
        except ValidationError as error:
            faults.append(str(row.error(" ".join(error.messages))))
        except (ValueError, PermissionDenied) as error:
            faults.append(str(row.error(str(error))))
        if len(faults) == _MOST_FAULTS:
            break
    if faults:
        raise ValidationError(faults)
    return changes


def _check_row(row: Row, mobile: str, by: Person | None) -> CheckedChange:
    if not row["name"]:
        raise ValueError(_("the name is missing"))
    person = Person.objects.filter(mobile=mobile).first()
    changes: dict[str, Any] = {
        key: row[key] for key in ("name", "designation", "email") if row[key]
    }
    if row["role"]:
        changes["role"] = Role.named(row["role"])
    if row["language"]:
        changes["language"] = language_named(row["language"])
    changes |= _places(row)
    if person is None and "everywhere" not in changes:
        raise ValueError(_("give a station, a section or a division"))
    return check_change(person or Person(mobile=mobile, role=Role.MAINTAINER), changes, by)


def _places(row: Row) -> dict[str, Any]:
    """The narrowest that the row names: beside a station, a division only says where it lies."""
    nowhere: dict[str, Any] = {key: [] for key in PLACES}
    if row["stations"].casefold() in ("all", "*"):
        return nowhere | {"everywhere": True}
    for key in PLACES:
        separators = r"[,;/\s]" if key == "stations" else "[,;]"
        if names := [name for name in re.split(separators, row[key]) if name.strip()]:
            return nowhere | {key: names, "everywhere": False}
    return {}
