import csv

import pytest

from accounts import audit


@pytest.fixture
def trail(yards, owner):
    audit.record(owner, "alarm.shelved", station=yards["XKR"], target="=1+1", reason="rain")
    audit.record(None, "station.loaded", station=yards["FAR"])
    audit.record(owner, "link.added", target="ring")


def actions(user, **search):
    return [entry.action for entry in audit.search(user, **search)]


def test_search_matches_every_word_anywhere(trail, administrator):
    assert actions(administrator, text="owner") == ["link.added", "alarm.shelved"]
    assert actions(administrator, text="owner RAIN") == ["alarm.shelved"]
    assert actions(administrator, station="far") == ["station.loaded"]
    assert actions(administrator, until=0) == []


def test_an_administrator_reads_only_their_own_stations(trail, outsider, owner, client_for):
    assert actions(outsider) == ["station.loaded"]
    assert client_for(owner).get("/audit/").status_code == 403


def test_the_export_holds_the_search_as_text_and_is_itself_audited(
    trail, administrator, client_for
):
    browser = client_for(administrator)
    assert "reason: rain" in browser.get("/audit/?first=2020-01-01&last=9999-12-31").text
    export = browser.get("/audit/?q=shelved&export=1").getvalue().decode("utf-8-sig")
    (row,) = csv.DictReader(export.splitlines())
    assert (row["Who"], row["Station"], row["Target"]) == ("Owner", "XKR", "'=1+1")
    assert actions(administrator)[0] == "audit.exported"
