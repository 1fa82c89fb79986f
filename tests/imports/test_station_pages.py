import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from imports.models import Draft
from stations.models import Station
from stations.plan import Relay
from tests.support import CASES

TEXT = (CASES / "station.yaml").read_text()
LONGER = TEXT.replace("1T: {length_m: 180", "1T: {length_m: 200")
EDIT, FILE = "/stations/XKR/edit/", "/api/v1/stations/XKR/file/"


def begin(client, relays, code="NEW"):
    form = {"code": code, "name": "New", "timezone": "Asia/Kolkata", "logger": 65}
    return client.post(
        "/stations/new/", {**form, "relay_list": SimpleUploadedFile("r.csv", relays)}
    )


def test_a_station_from_a_relay_list_with_a_correction(client_for, administrator, make_person):
    client = client_for(administrator)
    review = begin(client, b"Channel,Name\n1,1TPR\n2,<b>OCC\n").url
    page = client.get(review).text
    assert "1 of 2 inputs were recognised" in page
    assert "&lt;b&gt;OCC" in page
    assert client_for(make_person("engineer")).get(review).status_code == 404

    assert "needs the name of its track" in client.post(f"{review}1/", {"role": "TPR"}).text
    client.post(f"{review}1/", {"role": "TPR", "gear": "MLT", "inverted": "on"})
    again = begin(client, b"".join(client.get(f"{review}relays.xlsx").streaming_content)).url
    assert client.post(again).url == "/imports/?station=NEW"
    plan = Station.objects.get().plan
    assert plan.relays(plan.tracks["MLT"]) == {"TPR": Relay("<b>OCC", inverted=True)}
    assert "a station NEW already" in client.post(review).text


def test_a_bad_relay_list_is_refused_with_its_row(client_for, administrator):
    assert "r.csv, row 3" in begin(client_for(administrator), b"Channel,Name\n1,1TPR\n1,2TPR").text
    assert not Draft.objects.exists()


def test_an_edit_takes_effect_only_after_its_preview(kaveri_road, client_for, owner):
    client = client_for(owner)
    assert "track 1T: length_m" in client.post(EDIT, {"text": LONGER, "base": 1}).text
    assert Station.objects.get().version == 1
    client.post(EDIT, {"text": LONGER, "base": 1, "apply": "", "holds": "now"})
    assert client.get("/stations/XKR/station.yaml").text == LONGER
    assert client.get("/stations/XKR/versions/1/station.yaml").text == TEXT
    assert "Go back to this" in client.get("/stations/XKR/").text
    assert (
        "changed this station meanwhile"
        in client.post(EDIT, {"text": TEXT, "base": 1, "apply": ""}).text
    )


def test_a_control_table_is_added_in_the_editor(kaveri_road, client_for, owner):
    table = SimpleUploadedFile("t.csv", b"Route,Signal,Tracks,Speed\nS8-E,S8,4T,50")
    page = client_for(owner).post(EDIT, {"text": TEXT, "base": 1, "control_table": table})
    assert [(one.subject, one.after) for one in page.context["proposal"].differences] == [
        ("route S8-E", "50")
    ]


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        (TEXT.replace("rear: MLT", "rear: MTL"), 400, "line 25"),
        (TEXT.replace("code: XKR", "code: FAR"), 400, "of station FAR"),
        (TEXT.replace("id: 65", "id: 66"), 403, "all stations"),
    ],
    ids=["error", "another station", "another logger"],
)
def test_refused_versions(kaveri_road, api_for, owner, text, status, cause):
    answer = api_for(owner).put(FILE, {"text": text})
    assert answer.status_code == status
    assert cause in answer.text
    assert Station.objects.get().version == 1


def test_the_api_adds_previews_and_gives_files(api_for, administrator):
    api = api_for(administrator)
    assert api.put(FILE, {"text": TEXT}).json()["version"] == 1
    assert len(api.post(f"{FILE}preview/", {"text": LONGER}).json()["differences"]) == 1
    assert api.get(FILE).json() == {"version": 1, "text": TEXT}
    assert api.get(FILE, {"version": 2}).status_code == 404


def test_who_may_see_and_change_a_station(
    kaveri_road, client, client_for, api_for, viewer, outsider
):
    for path in ("/stations/XKR/", "/stations/XKR/station.yaml", EDIT):
        assert client.get(path).status_code == 302
        assert client_for(outsider).get(path).status_code == 404
    assert "Kaveri" not in client_for(outsider).get("/stations/").text
    for path in ("/stations/new/", "/stations/new/file/"):
        assert client_for(outsider).get(path).status_code == 403
    assert (
        client_for(viewer).post(EDIT, {"text": LONGER, "base": 1, "apply": ""}).status_code == 403
    )
    for person, status in ((None, 401), (viewer, 403), (outsider, 404)):
        assert api_for(person).put(FILE, {"text": LONGER}).status_code == status
        assert api_for(person).post(f"{FILE}preview/", {"text": LONGER}).status_code == status
    assert api_for(outsider).get(FILE).status_code == 404
