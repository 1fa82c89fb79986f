"""The one place that reads and writes users' tables. No Django, no clock.

    columns = [Column("name"), Column("mobile", "phone"), Column("role", required=False)]
    table = Table(content, "people.xlsx")
    for row in table.rows(columns):
        if not row["mobile"].isdigit():
            raise row.error("the mobile number must be digits")
    show(table.notices)

The kind of file is told from its content, never from its name.
"""

from runtime.tables.cells import clean, fold, quote
from runtime.tables.header import Column, Layout
from runtime.tables.limits import LARGE, SMALL, Limits, TableError
from runtime.tables.table import NoHeaderError, Row, Section, Table
from runtime.tables.writing import Cell, Sheet, write_csv, write_xlsx

__all__ = [
    "LARGE",
    "SMALL",
    "Cell",
    "Column",
    "Layout",
    "Limits",
    "NoHeaderError",
    "Row",
    "Section",
    "Sheet",
    "Table",
    "TableError",
    "clean",
    "fold",
    "quote",
    "write_csv",
    "write_xlsx",
]
