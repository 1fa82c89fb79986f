import pytest

from reports.kinds import KINDS
from reports.tasks import print_reports

pytestmark = pytest.mark.usefixtures("kaveri_road")


def test_a_long_report_is_made_in_the_background(api_for, viewer, colleague):
    api, year = api_for(viewer), {"from": "2025-01-01", "to": "2025-12-31", "format": "csv"}
    assert api.get("/api/v1/reports/exceptions/", year).status_code == 400
    job = f"/api/v1/reports/jobs/{api.post('/api/v1/reports/exceptions/', year).json()['id']}/"
    assert api.get(f"{job}file/").status_code == 404
    print_reports(1)
    assert "01/01/2025 – 31/12/2025" in api.get(api.get(job).json()["file"]).text
    assert api_for(colleague).get(job).status_code == 404

    viewer.postings.all().delete()
    assert api.get(f"{job}file/").status_code == 404
    assert api.get("/api/v1/reports/").json()["results"] == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_report_on_screen_and_for_whom(kind, client, client_for, api_for, viewer, outsider):
    form, mine = {"station": "XKR", "inputs": "S1", "format": "screen"}, client_for(viewer)
    assert mine.get(f"/reports/{kind}/").status_code == 200
    url = mine.post(f"/reports/{kind}/", form).url
    assert "<progress" in mine.get(url).text
    print_reports(0)
    assert "Produced by the CMU" in mine.get(url).text

    assert client.get(url).status_code == 302
    assert client_for(outsider).get(url).status_code == 404
    assert client_for(outsider).post(f"/reports/{kind}/", form).status_code == 404
    assert api_for(None).get(f"/api/v1/reports/{kind}/").status_code == 401
    assert api_for(outsider).get(f"/api/v1/reports/{kind}/", form).status_code == 404
    assert "XKR" not in api_for(outsider).get(f"/api/v1/reports/{kind}/").text


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("exceptions/?from=yesterday&to=2026-03-04", "Give dates like"),
        ("exceptions/?from=2026-03-05&to=2026-03-04", "must end after"),
        ("exceptions/?from=0001-01-01&to=9999-12-31", "out of range"),
        ("exceptions/?format=doc", "not a valid choice"),
        ("inputs/", "Name from 1"),
        ("inputs/?inputs=NOPE", "no input or gear called NOPE"),
    ],
)
def test_refusals(api_for, viewer, query, cause):
    answer = api_for(viewer).get(f"/api/v1/reports/{query}")
    assert answer.status_code == 400
    assert cause in answer.text
