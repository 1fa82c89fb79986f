import io
import zipfile
from dataclasses import replace
from datetime import datetime, time

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from runtime.tables import SMALL, Column, Table, TableError

COLUMNS = [Column("channel", "channel no"), Column("name"), Column("note", required=False)]
CLEAN = "Channel No,Name\n1,Entrée\n2,S1 HR\n"
EXPECTED = [("1", "Entrée"), ("2", "S1 HR")]


def read(content, **options):
    rows = Table(content, "list.csv", **options).rows(COLUMNS)
    return [(row["channel"], row["name"]) for row in rows]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert read(CLEAN.encode(encoding)) == EXPECTED


def test_a_guessed_code_page_is_told_and_can_be_overruled():
    table = Table("channel,name\n1,Стрелка\n".encode("cp1251"), "list.csv")
    assert [row["name"] for row in table.rows(COLUMNS)] == ["Стрелка"]
    assert "Windows-1251" in table.notices[0]
    assert read("channel,name\n1,信号\n".encode("gbk"), encoding="gbk") == [("1", "信号")]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "     "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Relays, as wired, 2026\n\n" + CLEAN,
        "Relays\nCHANNEL NO.,NAME\n1,Entre\u0301e\nPage 1 of 2\n\fRelays\nChannel No,Name\n2,S1 HR",
        'Name,Other,Channel\n" Entrée\xa0",x,="1"\n"S1\nHR", y, "2"\n',
        "<table><tr><th>Channel<th>Name<tr><td>1<td>Entr&eacute;e<tr><td>2<td>S1<br>HR</table>",
    ],
)
def test_ways_of_saving(saved):
    assert read(saved.encode()) == EXPECTED


def test_every_sheet_is_read_or_named():
    head = ["Channel", "Name"]
    content = xlsx(A=[["Title"], head, [1.0, "Entrée"]], Notes=[["x"]], B=[head, [2, "S1 HR"]])
    table = Table(content, "list.xlsx")
    rows = list(table.rows(COLUMNS))
    assert [(row["channel"], row["name"]) for row in rows] == EXPECTED
    assert str(rows[0].error("wrong")) == 'list.xlsx, sheet "A", row 3: wrong'
    assert table.notices == ['Sheet "Notes" lacks the headings: not read.']


def test_real_dates_keep_their_milliseconds_in_both_kinds_of_workbook():
    cells = [datetime(2026, 3, 4, 6, 0, 30, 203000), time(6, 0, 30, 203000)]
    expected = [("2026-03-04 06:00:30.203", "06:00:30.203")]
    assert read(xlsx(A=[["channel", "name"], cells])) == expected

    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for column, (heading, day) in enumerate([("channel", 46085), ("name", 0)]):
        sheet.write(0, column, heading)
        sheet.write(1, column, day + 21630.203 / 86400, xlwt.easyxf(num_format_str="hh:mm:ss"))
    book.save(out := io.BytesIO())
    assert read(out.getvalue()) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"Title\nchannel,label\n1,A", "row 2 has no column headed name"),
        (b"channel,name,Name\n1,A,B", 'two columns headed "name"'),
        (b'channel,name\n1,"A\n2,B\n', "row 2 opens a quotation mark"),
        (b"channel,name\n" + b"x" * 70_000, "row 2 is over the limit"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"%PDF-1.7", "Export the table"),
    ],
    ids=range(8),
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(TableError, match=f"^list.csv: .*{cause}"):
        read(content)


def test_limits():
    with pytest.raises(TableError, match="limit of 1 rows"):
        read(CLEAN.encode(), limits=replace(SMALL, rows=1))
    with pytest.raises(TableError, match="the file is over the limit of 10 MB"):
        read(b"\n" * (SMALL.size + 1))
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2**21)
    with pytest.raises(TableError, match="unpacked, the workbook is over the limit of 1 MB"):
        read(packed.getvalue(), limits=replace(SMALL, unpacked=2**20))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 11 * 2**20)
    with pytest.raises(TableError, match="over 100 times its size"):
        read(packed.getvalue())


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from([b"", b"channel,name\n", b"\xff\xfe", b"PK\x03\x04", b"<table>"]), st.binary()
)
def test_any_bytes_give_rows_or_a_message(start, rest):
    try:
        outcome = read(start + rest)
    except TableError as error:
        outcome = str(error)
    assert isinstance(outcome, list) or outcome.startswith("list.csv: ")
