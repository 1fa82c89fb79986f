from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from accounts.mobiles import normalise_mobile


@pytest.mark.parametrize(
    "typed",
    ["9876543210", "+91 98765 43210", "098765-43210", "919876543210", "0091 9876543210",
     "+91 (0) 98765 43210", "'+919876543210", "9876543210.0", "९८७६५ ४३२१०",
     "\u202a+91\u00a098765\u00a043210\u202c"],
)  # fmt: skip
def test_every_way_of_typing_a_number_gives_the_same(typed):
    assert normalise_mobile(typed) == "+919876543210"


def test_a_number_that_begins_like_the_country_code_keeps_its_digits():
    assert normalise_mobile("9123456789") == "+919123456789"


def test_other_countries_work_too():
    assert normalise_mobile("+44 7700 900123") == "+447700900123"
    assert normalise_mobile("07700 900123", country="44") == "+447700900123"


@pytest.mark.parametrize("typed", ["", "+", "98765", "98765432101", "9.87654E+09", "call me"])
def test_what_is_not_a_number_is_refused(typed):
    with pytest.raises(ValueError, match="not a mobile number"):
        normalise_mobile(typed)


@given(st.text("0019+ -.७x", min_size=8, max_size=18))
def test_a_normal_number_stays_as_it_is(typed):
    number = None
    with suppress(ValueError):
        number = normalise_mobile(typed)
    assert number is None or (number.isascii() and normalise_mobile(number) == number)
