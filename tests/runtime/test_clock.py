from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runtime import clock

INDIA = ZoneInfo("Asia/Kolkata")


@given(st.integers(10**11, 4 * 10**12))
def test_a_time_survives_being_written_and_read(time):
    assert clock.from_iso(clock.to_iso(time, INDIA)) == time


@pytest.mark.parametrize(
    "text", ["2026-03-04T06:00", "2026-03-04 06:00", "2026-03-04T06:00 05:30", "2026-03-04T00:30Z"]
)
def test_the_ways_that_people_write_one(text):
    assert clock.to_iso(clock.from_iso(text, INDIA), INDIA) == "2026-03-04T06:00:00.000+05:30"


@pytest.mark.parametrize("text", ["yesterday", "0001-01-01", "9999-12-31T23:59-23:00"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError, match=r"not a time|year"):
        clock.from_iso(text)
