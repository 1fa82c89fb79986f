import csv
import io

import openpyxl

from runtime.tables import Column, Sheet, Table, write_csv, write_xlsx, writing

TEXTS = ["=1+1", "+91 98", "-A1", "@SUM(A1)", "बत्ती फ्यूज़", "#N/A"]


def test_csv_cells_are_never_formulas_and_read_back_the_same():
    write_csv(out := io.BytesIO(), [["remark", "volts"], *([text, -24.5] for text in TEXTS)])
    cells = list(csv.reader(io.StringIO(out.getvalue().decode("utf-8-sig"))))
    assert not any(row[0].startswith(tuple("=+-@")) for row in cells)
    assert cells[1][1] == "-24.5"
    assert [row["remark"] for row in Table(out.getvalue(), "x").rows([Column("remark")])] == TEXTS


def test_csv_is_safe_where_excel_splits_at_semicolons():
    write_csv(out := io.BytesIO(), [["a;=1+1"]])
    assert b";=" not in out.getvalue()


def test_xlsx_cells_are_never_formulas():
    sheet = Sheet("A/B", ["remark"], [[text + "\x00"] for text in TEXTS], titles=["=title"])
    write_xlsx(out := io.BytesIO(), [sheet])
    cells = [row[0] for row in openpyxl.load_workbook(out)["A B"].iter_rows()]
    assert [cell.value for cell in cells] == ["=title", "remark", *TEXTS]
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_long_sheet_goes_on_in_another(monkeypatch):
    monkeypatch.setattr(writing, "_ROWS_PER_SHEET", 2)
    write_xlsx(out := io.BytesIO(), [Sheet("Log", ["n"], [[n] for n in range(5)])])
    assert len(openpyxl.load_workbook(out).sheetnames) == 3
    assert [row["n"] for row in Table(out.getvalue(), "x").rows([Column("n")])] == list("01234")
