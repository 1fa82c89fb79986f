"""Marking an input as inverted, swapped with another, or out of use."""

from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from imports.correcting.amendments import Change
from imports.drafting.document import Document
from stations.history import history_of
from stations.models import Station
from stations.plan import Mark, Plan, name_key

INVERTED, SWAPPED, OUT_OF_USE, NONE = "inverted", "swapped", "out-of-use", "none"
KINDS = (INVERTED, SWAPPED, OUT_OF_USE, NONE)
AUDITED_AS = "input.marked"


class Marked(NamedTuple):
    input: str
    mark: str
    other: str | None
    since: int
    """0 if from the beginning."""


def marks_of(station: Station) -> list[Marked]:
    """Those that hold now."""
    eras, found = history_of(station).eras, []
    for name, mark in station.plan.marks.items():
        since = 0
        for era in reversed(eras):
            if era.plan.marks.get(name) != mark:
                break
            since = era.holds_from
        found.append(Marked(name, _kind(mark), mark.swapped_with, since))
    return found


def relay_inputs(plan: Plan) -> list[str]:
    return [name for name in plan.inputs if name not in plan.supplies]


def marking(plan: Plan, name: str, kind: str, other: str = "") -> Change:
    """The input loses any mark that it had. With `NONE`, that is all."""
    name = _relay_input(plan, name)
    keys: dict[str, object] = {kind.replace("-", "_"): True}
    if kind == SWAPPED:
        keys = {"swapped_with": _relay_input(plan, other)}

    def change(document: Document) -> None:
        marks = {}
        for marked, entry in (document.get("marks") or {}).items():
            kept = {k: v for k, v in (entry or {}).items() if name_key(str(v)) != name_key(name)}
            if kept and name_key(marked) != name_key(name):
                marks[marked] = kept
        document["marks"] = marks if kind == NONE else marks | {name: keys}

    return change


def _relay_input(plan: Plan, name: str) -> str:
    if not name:
        raise ValidationError(_("Say which input it is swapped with."))
    found = plan.find_input(name)
    if found is None or found in plan.supplies:
        raise ValidationError(_("This station has no relay input %(name)s.") % {"name": name})
    return found


def _kind(mark: Mark) -> str:
    return OUT_OF_USE if mark.out_of_use else SWAPPED if mark.swapped_with else INVERTED
