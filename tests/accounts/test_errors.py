"""Errors from code that knows no language reach a Hindi reader in Hindi."""

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from accounts.errors import said
from stations.station_file import StationFile
from stations.station_file.problems import StationFileError


@pytest.mark.parametrize(
    ("english", "hindi"),
    [
        ("'12' is not a mobile number", "'12' मोबाइल नंबर नहीं है"),
        ("a.csv, row 3: the row is cut short.", "a.csv, पंक्ति 3: पंक्ति अधूरी है।"),
        ("line 2, column 5: “{0}” is given twice", "पंक्ति 2, कॉलम 5: “{0}” दो बार दिया गया है"),
        ("Words that no catalogue has.", "Words that no catalogue has."),
    ],
)
def test_an_error_is_recognised_behind_its_place(english, hindi):
    assert said(english) == english
    with translation.override("hi"):
        assert said(english) == hindi


def test_each_problem_of_a_station_file_is_translated():
    with pytest.raises(StationFileError) as refusal:
        StationFile.parse("format: 1\nname: Kaveri Road\ntimezone: Mars\n")
    with translation.override("hi"):
        lines = said(refusal.value).splitlines()
    assert "ज़रूरी है" in lines[0] and "समय क्षेत्र नहीं है" in lines[1]


@given(st.lists(st.sampled_from(["must be ", ", not ", ": ", "{0}", ".", "x", "\n", "not YAML: "])))
def test_no_text_makes_it_fail(pieces):
    with translation.override("hi"):
        assert said("".join(pieces)).count("\n") == pieces.count("\n")


def test_the_apis_refusals_follow_accept_language(administrator, api_for):
    person = {"name": "ESM", "mobile": "12"}
    answer = api_for(administrator).post("/api/v1/people/", person, HTTP_ACCEPT_LANGUAGE="hi")
    assert answer.data == {"mobile": ["'12' मोबाइल नंबर नहीं है"]}
