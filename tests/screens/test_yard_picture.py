from xml.etree.ElementTree import fromstring

from alarms import ledger
from alarms.disconnections import disconnect
from alarms.models import Alarm
from stations.loading import load_station
from stations.station_file import StationFile
from tests.alarms.findings import doubt
from tests.screens.relay_room import KAVERI_ROAD, T0, iso

URL = "/api/v1/stations/XKR/yard.svg"


def gear(api, **query):
    response = api.get(URL, query, HTTP_ACCEPT="image/svg+xml")
    assert response["Content-Type"].startswith("image/svg+xml")
    return {group.get("data-gear"): group for group in fromstring(response.content)}


def test_it_shows_any_moment_and_names_gear_in_text(room, viewer, api_for):
    room.work((0, "1TPR", True), (10, "1TPR", False), (20, "1TPR", True))
    api = api_for(viewer)
    states = [gear(api, at=iso(at))["1T"].get("data-state") for at in (-1, 9.999, 10, 20)]
    assert states == ["unknown", "clear", "occupied", "clear"]
    assert gear(api)["S1"].find("{*}text").text == "S1"


def test_gear_is_marked_from_when_its_alarm_was_raised_until_it_ended(room, viewer, api_for):
    Alarm.objects.filter(pk=room.alarm().pk).update(
        raised_at=T0 + 20_000, confirmed_at=T0 + 120_000, judged_at=T0 + 200_000, ends=T0 + 200_000
    )
    api = api_for(viewer)
    marks = [gear(api, at=iso(at))["101"].get("data-fault") for at in (19, 20, 120, 200)]
    assert marks == [None, "momentary", "confirmed", None]


def test_the_past_is_drawn_with_the_version_that_held_then(room, viewer, api_for):
    room.work((0, "1TPR", True))
    load_station(StationFile.parse(KAVERI_ROAD.replace("LC21", "LC99")), since=T0 + 60_000)
    api = api_for(viewer)
    assert ("LC21" in gear(api, at=iso(59)), "LC21" in gear(api, at=iso(60))) == (True, False)


def test_it_is_refused_to_others_and_for_a_wrong_time(room, viewer, outsider, api_for):
    assert api_for(None).get(URL).status_code == 401
    assert api_for(outsider).get(URL).status_code == 404
    assert "at" in api_for(viewer).get(URL, {"at": "noon"}).json()


def test_the_picture_marks_doubted_and_disconnected_gear(room, administrator, api_for):
    ledger.record(room.station, [doubt()], 0, 0)
    disconnect(administrator, "XKR", "102", 30, "Overhaul")
    picture = fromstring(api_for(administrator).get("/api/v1/stations/XKR/yard.svg").text)
    marks = {g.get("data-gear"): g.get("data-mark") for g in picture.iterfind(".//*[@data-mark]")}
    assert marks == {"S1": "doubted", "102": "disconnected"}
