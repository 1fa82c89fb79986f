"""A railway's own naming patterns, as people write them."""

from collections.abc import Iterable
from typing import NamedTuple

from imports.drafting.relay_list import part_for
from runtime.tables import Column, Table, fold, quote
from stations.naming import NamePattern
from stations.plan import name_key
from stations.station_file.fields import MAX_NAME

MAX_PATTERNS = 200
_COLUMNS = (
    Column("pattern", "name"),
    Column("role"),
    Column("gear", required=False),
    Column("inverted", "back contact", required=False),
)


class Written(NamedTuple):
    pattern: str
    role: str = ""
    gear: str = ""
    inverted: bool = False

    def checked(self) -> NamePattern:
        """Raises ValueError with a message for the person who wrote it."""
        if self.pattern.count("*") > 1 or not name_key(self.pattern).strip("*"):
            raise ValueError(f"{quote(self.pattern)} is not a name with at most one * in it.")
        if max(len(self.pattern), len(self.gear)) > MAX_NAME:
            raise ValueError(f"a pattern or a name may have at most {MAX_NAME} characters.")
        if not self.role:
            return NamePattern(self.pattern, None)
        part = part_for(self.pattern, self.gear or "*", self.role, inverted=self.inverted)
        if part.noun == "supply":
            raise ValueError(f"{quote(self.pattern)}: a pattern is for relays, not for voltages.")
        return NamePattern(self.pattern, part)


def read_patterns(table: Table) -> list[NamePattern]:
    patterns = []
    for row in table.rows(_COLUMNS):
        inverted = fold(row["inverted"]) in ("yes", "y", "true", "1")
        try:
            patterns.append(Written(row["pattern"], row["role"], row["gear"], inverted).checked())
        except ValueError as error:
            raise row.error(str(error)) from None
        if len(patterns) > MAX_PATTERNS:
            raise row.error(f"over the limit of {MAX_PATTERNS} patterns.")
    return patterns


def as_rows(patterns: Iterable[Written]) -> list[tuple[str, ...]]:
    rows = [(*one[:3], "yes" * one.inverted) for one in patterns]
    return [("Pattern", "Role", "Gear", "Inverted"), *rows]
