"""Captures, output rules, new stations and subscriptions, through the API."""

from django.core.files.uploadedfile import SimpleUploadedFile

from links.models import Capture
from runtime import clock
from stations.models import Station


def test_a_capture_is_started_read_and_stopped(railway, administrator, api_for):
    api, url = api_for(administrator), f"/api/v1/links/{railway.named['links'][0]}/captures/"
    assert api.post(url, {"minutes": 61}).status_code == 400
    capture = Capture.objects.get(pk=api.post(url, {"minutes": 5}).json()["id"])
    capture.pieces.create(time=clock.now(), via=1, outgoing=False, data=b"noise" * 9)
    assert api.get(url).json()["results"][0]["id"] == capture.pk
    assert api.get(f"/api/v1/captures/{capture.pk}/file/").content == b"noise" * 9
    assert not api.get(f"/api/v1/captures/{capture.pk}/telegrams/").json()["results"][0]["valid"]
    assert api.post(f"{url}stop/").status_code == 204
    assert not Capture.objects.filter(ends__gt=clock.now()).exists()


def test_an_output_rule_is_added_and_removed(railway, engineer, operator, api_for):
    network, logger = railway.named["networks"][0], railway.named["loggers"][0]
    api, url = api_for(engineer), f"/api/v1/networks/{network}/loggers/{logger}/rules/"
    assert api_for(operator).post(url, {"output": 3}).status_code == 403
    assert api.post(url, {"output": 17}).status_code == 400
    rule = api.post(url, {"output": 3}, format="json").json()
    assert rule["confirmed_only"]
    assert rule in api.get(url).json()["results"]
    assert api.delete(f"{url}{rule['id']}/").status_code == 204
    assert rule not in api.get(url).json()["results"]


def test_a_station_is_made_from_a_corrected_relay_list(administrator, api_for):
    api = api_for(administrator)
    relays = SimpleUploadedFile("relays.csv", b"Channel,Name\n1,1TPR\n2,ODD\n")
    given = {"code": "new", "name": "New", "relay_list": relays}
    draft = api.post("/api/v1/drafts/", given, format="multipart").json()
    assert [bool(each["part"]) for each in draft["inputs"]] == [True, False]
    url = f"/api/v1/drafts/{draft['id']}/"
    assert api.put(f"{url}inputs/1/", {"role": "nonsense"}).status_code == 400
    corrected = api.put(f"{url}inputs/1/", {"role": "TPR", "gear": "MLT"}).json()
    assert corrected["inputs"][1]["part"]["gear"] == "MLT"
    assert "MLT" in api.post(f"{url}station/").json()["text"]
    assert Station.objects.filter(code="NEW").exists()
    assert api.get(url).status_code == 404


def test_only_an_administrator_subscribes_another(viewer, administrator, api_for):
    api, url = api_for(viewer), "/api/v1/reports/daily/subscription/"
    assert api.put(f"{url}?person=administrator").status_code == 403
    api_for(administrator).put(f"{url}?person=viewer")
    assert api.get(url).json() == {"person": "viewer", "subscribed": True}
    assert api.delete(url).status_code == 204
    assert not api.get(url).json()["subscribed"]
