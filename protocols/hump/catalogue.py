"""The unified catalogues of appendices 1 to 5, read from the files in `catalogues/`.

A code that is not listed gets a name that says so: the document expects the lists to grow.
"""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

TITLES = ("object_types", "states", "situations", "parameters", "works")


@dataclass(frozen=True, slots=True)
class Term:
    english: str
    russian: str
    severity: str = ""
    """Of a situation: `failure`, `pre-failure`, `routine`, or empty where none is given."""
    unit: str = ""


@cache
def rows(title: str) -> tuple[dict[str, str], ...]:
    text = (files(__package__) / "catalogues" / f"{title}.csv").read_text(encoding="utf-8")
    return tuple(csv.DictReader(text.splitlines()))


def object_type(code: int) -> Term:
    return _terms("object_types").get(("", str(code))) or _unknown("type", "тип", code)


def state(type_: int | None, code: int) -> Term:
    states = _terms("states")
    term = states.get((str(type_), str(code))) or states.get(("", str(code)))
    return term or _unknown("state", "состояние", code)


def situation(code: int) -> Term:
    """Situations are numbered across all types, so the code alone names one."""
    return _terms("situations", by_type=False).get(("", str(code))) or _unknown(
        "situation", "ситуация", code
    )


def parameter(code: int) -> Term:
    return _terms("parameters").get(("", str(code))) or _unknown("parameter", "параметр", code)


@cache
def _terms(title: str, *, by_type: bool = True) -> dict[tuple[str, str], Term]:
    return {
        (row.get("type", "") if by_type else "", row["code"]): Term(
            row["english"], row["russian"], row.get("severity", ""), row.get("unit", "")
        )
        for row in rows(title)
    }


def _unknown(english: str, russian: str, code: int) -> Term:
    return Term(f"Unknown {english} {code}", f"{russian.capitalize()} {code} (нет в перечне)")
