import io
from contextlib import closing
from datetime import date, time

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imports.logs import spool
from imports.logs.event_log import EventLog
from imports.logs.history import Implied
from imports.logs.matching import left_out, match_station
from runtime import clock
from runtime.tables import Table, TableError
from stations.readings import Reading
from stations.station_file import parse_plan

HEAD = "Date,Time,Channel No,Field Function,Status/Value\n"
EXPORT_HEAD = "SLNO,STATION NAME,SIGNAL NAME,SIGNAL STATUS,SIGNAL TIME\n"
ROWS = """\
04/03/2026,06:00:00.000,16,101RWR,DN
04/03/2026,06:00:00.000,1,MAINS,228.4
04/03/2026,06:00:30.500,16,101RWR,UP
"""
SIX = clock.from_iso("2026-03-04T06:00:00+05:30")
EXPECTED = [
    Reading(SIX, "101RWR", False, stated=True),
    Reading(SIX, "MAINS", 228.4, stated=True),
    Reading(SIX + 30_500, "101RWR", True),
]


def read(plan, content, label=None, dates=None):
    table = Table(content if isinstance(content, bytes) else content.encode(), "day.csv")
    with closing(EventLog(table, plan.zone, dates)) as log:
        match = match_station(log, plan, label)
        rows = [reading for reading in match.readings() if type(reading) is not Implied]
        return rows, log.notices + match.notices + left_out(log, [match])


@pytest.mark.parametrize(
    "content",
    [
        HEAD + ROWS,
        (HEAD + ROWS).replace(",", ";").replace(".", ","),
        HEAD + ROWS.replace("101RWR", " 101_rwr ").replace("UP", "Picked up").replace("DN", "0"),
        HEAD + "".join(ROWS.splitlines(keepends=True)[::-1]),
        f"Kaveri Road\n\n{HEAD}" + ROWS.replace("4\n", f"4 V\nPage 1 of 2\n\fKaveri Road\n{HEAD}"),
        EXPORT_HEAD + "1,XKR_1,101RWR,ON,04/03/2026 06:00:30:500\n"
        "2,Kaveri Road,MAINS,228.4,04/03/2026 06:00:00:000\n"
        "3,xkr,101RWR,DROP,04/03/2026 06:00:00:000\n",
    ],
    ids=["clean", "decimal commas", "spellings", "newest first", "pages", "export"],
)
def test_ways_of_saving_give_the_same_readings(plan, content):
    assert read(plan, content) == (EXPECTED, [])


def test_real_excel_dates(plan):
    book = openpyxl.Workbook()
    book.active.append(HEAD.split(","))
    book.active.append([date(2026, 3, 4), time(6), 16, "101RWR", "DN"])
    book.active.append([date(2026, 3, 4), time(6), 1, "MAINS", 228.4])
    book.active.append([date(2026, 3, 4), time(6, 0, 30, 500_000), 16, "101RWR", "UP"])
    book.save(out := io.BytesIO())
    assert read(plan, out.getvalue())[0] == EXPECTED


def test_nothing_is_dropped_silently(plan):
    rows = "".join(
        f"1,{station},{name},{state},04/03/2026 06:00:00:000\n"
        for station, name, state in [
            ("XKR", "1TPR", "UP"),
            ("XKR", "MODEM", "?"),
            ("FAR", "1TPR", "DN"),
        ]
    )
    readings, notices = read(plan, EXPORT_HEAD + rows + "End of report\n")
    assert readings == [Reading(SIX, "1TPR", True)]
    assert notices == [
        'Rows that are not events (1): row 5 "End of report"',
        "Not inputs of XKR, so left out: MODEM (1 row).",
        "Rows of other stations were left out: FAR.",
    ]


def test_another_stations_log_is_used_only_when_asked_for(plan):
    content = EXPORT_HEAD + "1,KAVERI RD,1TPR,UP,04/03/2026 06:00:00:000\n"
    with pytest.raises(TableError, match="no row is of station XKR; the file has KAVERI RD"):
        read(plan, content)
    assert len(read(plan, content, label="kaveri rd")[0]) == 1


def test_a_station_that_lists_no_inputs_takes_them_from_the_log():
    plan = parse_plan("{format: 1, code: A, name: A, points: {101: {}}}")
    assert [reading.input for reading in read(plan, HEAD + ROWS)[0]] == ["101RWR", "101RWR"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("04/03/2026,06:01:00.000,2,1TPR,HALF", '1TPR is "HALF", but a relay is UP or DN'),
        ("04/03/2026,06:01:00.000,2,1TPR,110", "a relay is UP or DN"),
        ("04/03/2026,06:01:00.000,1,MAINS,UP", "a supply needs a number"),
        ("04/03/2026,06:01:00.000,1,MAINS,228,4", "more cells than headings"),
        ("04/03/2026,06:01:00.000,2,,UP", "name is missing"),
        ("04/03/2026,06:01:0", "cut short"),
        (",06:01:00.000,2,1TPR,UP", "not a date"),
        ("04/03/2026,06:61:00.000,2,1TPR,???", "not a date"),
    ],
)
def test_a_bad_row_is_named(plan, row, cause):
    with pytest.raises(TableError, match=f"^day.csv, row 5: .*{cause}"):
        read(plan, HEAD + ROWS + row)


def test_dates_that_are_probably_month_first_are_not_guessed(plan):
    content = HEAD + "03/04/2026,06:00:00,2,1TPR,UP\n03/05/2026,06:00:00,2,1TPR,DN\n"
    with pytest.raises(TableError, match="probably month first"):
        read(plan, content)
    readings, _ = read(plan, content, dates="month-first")
    assert [reading.time for reading in readings] == [SIX, SIX + clock.DAY]


@given(st.lists(st.lists(st.integers(0, 9))), st.booleans())
def test_the_spool_is_a_stable_sort(runs, newest_first):
    every = []
    with closing(spool.Spool()) as spooled:
        for run in runs:
            rows = [(time, len(every) + index) for index, time in enumerate(run)]
            every += rows
            spooled.add(rows)
        expected = sorted(every[::-1] if newest_first else every, key=lambda row: row[0])
        assert list(spooled.in_order(newest_first=newest_first)) == expected
