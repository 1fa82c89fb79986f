from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imports.logs.stamps import StampError, Stamps
from runtime import clock

INDIA, LONDON = ZoneInfo("Asia/Kolkata"), ZoneInfo("Europe/London")


@pytest.mark.parametrize(
    "text",
    [
        "04/03/2026 18:00:30.500",
        "04/03/2026 18:00:30:500",
        "04.03.2026 18:00:30,5",
        " 4-3-26   18.00.30.500 ",
        "2026-03-04T18:00:30.500000",
        "2026-03-04T12:30:30.500Z",
        "2026/03/04 18:00:30.500 +05:30",
        "20260304 18:00:30.500",
        "04-Mar-2026 6:00:30.500 PM",
        "Wed, March 4th, 2026 18:00:30.500",
        "2026-03-04 00:00:00.000 18:00:30.500",
        "46085 18:00:30.500",
        "46085.750353009",
        "04/03/2026 0,750353009",
    ],
)
def test_spellings(text):
    assert Stamps(INDIA).read(text) == clock.from_iso("2026-03-04T18:00:30.500+05:30")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/25/2026 06:00:30", "choose the other order"),
        ("04/03/2026 00:30.5", "lost its hours or its seconds"),
        ("04/03/2026 06:00", "lost its hours or its seconds"),
        ("04/03/2026 25:00:00", "no such hour"),
        ("31/02/2026 06:00:00", "not a date"),
        ("04/03/0026 06:00:00", "not a date"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(StampError, match=cause):
        Stamps(INDIA).read(text)


@pytest.mark.parametrize("step", [1, -1])
def test_the_hour_that_summer_time_repeats_is_told_by_the_order_of_the_rows(step):
    start = clock.from_iso("2026-10-24T22:00:00Z")
    times = list(range(start, start + 6 * clock.HOUR, 10 * clock.MINUTE))[::step]
    stamps = Stamps(LONDON)
    texts = [f"{clock.to_datetime(time, LONDON):%d/%m/%Y %H:%M:%S}.000" for time in times]
    assert [stamps.read(text) for text in texts] == times


@given(st.lists(st.datetimes(datetime(2025, 12, 31, 22), datetime(2026, 1, 1, 2))))
def test_remembering_hours_changes_nothing(moments):
    stamps = Stamps(INDIA)
    for moment in moments:
        text = f"{moment:%d/%m/%Y %I:%M:%S.%f}"[:-3] + f" {moment:%p}"
        expected = clock.from_datetime(moment.replace(tzinfo=INDIA))
        assert stamps.read(text) == stamps.read(f"{moment:%d/%m/%Y %H:%M:%S.%f}"[:-3]) == expected


@given(st.text("0123456789/:.,-+ TZAPMar²", max_size=30), st.sampled_from(["", " 06:00:00"]))
def test_any_text_is_a_time_or_a_message(text, tail):
    try:
        assert Stamps(INDIA).read(text + tail) > 0
    except StampError as error:
        assert '"' in str(error)
