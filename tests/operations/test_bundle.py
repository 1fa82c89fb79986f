"""An incident bundle replays elsewhere, and shows if it has been touched."""

import json
import zipfile
from hashlib import sha256

import pytest
from django.core.management import CommandError, call_command

from alarms.models import Alarm
from stations.models import Station
from stations.state import state_at

ROUTE = "/api/v1/stations/XKR/bundle/?since=2026-03-04T06:20&until=2026-03-04T07:50"


@pytest.fixture
def bundle(history, tmp_path):
    path = tmp_path / "incident.zip"
    call_command("export_bundle", "XKR", "2026-03-04T06:20", "2026-03-04T07:50", path)
    return path


def values(station, time):
    return {name: state.value for name, state in state_at(station, time).items()}


def test_it_replays_and_raises_the_same_alarms(history, bundle):
    call_command("load_bundle", bundle, "--as", "inquiry")
    history.wait(1)
    copy = Station.objects.get(code="INQUIRY")
    for minute in (20, 31, 75, 110):
        moment = history.start + minute * 60_000
        assert values(copy, moment) == values(history.station, moment)
    alarms = Alarm.objects.filter(rule="point-failure").values_list("gear", "begins", "confirmed")
    assert (
        list(alarms.filter(station=copy, imported=True))
        == list(alarms.filter(station=history.station))
        != []
    )
    assert history.station.sources.count() == 1


def test_it_never_joins_a_station_that_exists(bundle):
    with pytest.raises(CommandError, match="--as"):
        call_command("load_bundle", bundle)


@pytest.mark.parametrize(("thorough", "complaint"), [(False, "been changed"), (True, "its hash")])
def test_a_changed_event_is_refused(bundle, thorough, complaint):
    with zipfile.ZipFile(bundle) as old:
        members = {name: json.loads(old.read(name)) for name in old.namelist()}
    members["events.json"][200][1] += 1
    if thorough:
        digest = sha256(json.dumps(members["events.json"]).encode()).hexdigest()
        members["manifest.json"]["sha256"]["events.json"] = digest
    with zipfile.ZipFile(bundle, "w") as new:
        for name, data in members.items():
            new.writestr(name, json.dumps(data))
    with pytest.raises(CommandError, match=complaint):
        call_command("load_bundle", bundle, "--as", "X2")
    assert Station.objects.count() == 1


def test_another_kind_of_file_is_refused(db, tmp_path):
    (tmp_path / "x").write_text("hello")
    with pytest.raises(CommandError, match="Not a sound incident bundle"):
        call_command("load_bundle", tmp_path / "x")


def test_engineers_of_the_station_may_download_one(history, api_for, engineer, operator, outsider):
    people = (None, outsider, operator, engineer)
    assert [api_for(person).get(ROUTE).status_code for person in people] == [401, 404, 403, 200]
    assert api_for(engineer).get(ROUTE.replace("07:50", "05:00")).status_code == 400


def test_the_form_offers_only_ones_own_stations(history, client_for, engineer, outsider):
    form = {"station": "XKR", "since": "2026-03-04T06:20", "until": "2026-03-04T07:50"}
    assert client_for(engineer).post("/bundles/", form)["Content-Type"] == "application/zip"
    assert "valid choice" in client_for(outsider).post("/bundles/", form).text
