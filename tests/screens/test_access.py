import pytest

PAGES = ["/", "/alarms/", "/events/", "/trends/", "/train-chart/"]
OF_THE_STATION = [
    "/stations/XKR/yard/",
    "/stations/XKR/yard/panel/",
    "/stations/XKR/yard/recording/",
    "/stations/XKR/printout/",
    "/stations/XKR/trends/",
    "/stations/XKR/drawing/",
    "/events/?station=XKR",
    "/trends/?station=XKR",
]
EDITS = ["/stations/XKR/drawing/preview/", "/stations/XKR/drawing/save/"]


def post(client, url):
    return client.post(url, {"drawing": {}, "version": 1}, content_type="application/json")


def test_a_stranger_is_sent_to_log_in(room, client):
    for url in (*PAGES, *OF_THE_STATION, *EDITS, "/yard/", "/train-chart/trains/"):
        assert client.get(url).url.startswith("/login/"), url


def test_a_station_is_its_own_peoples_alone(room, far, owner, outsider, client_for):
    own, other = client_for(owner), client_for(outsider)
    for url in OF_THE_STATION:
        assert (own.get(url).status_code, other.get(url).status_code) == (200, 404), url
    for url in EDITS:
        assert (post(other, url).status_code, post(own, url).status_code) == (404, 200), url
    for url in PAGES:
        assert "XKR" not in other.get(url).text, url
    assert other.get("/yard/").url == "/stations/FAR/yard/"
    assert other.get(f"/stations/FAR/yard/?alarm={room.alarm().pk}").status_code == 404


def test_only_an_engineer_may_redraw(room, operator, client_for):
    client = client_for(operator)
    assert "role of" in client.get("/stations/XKR/drawing/").text
    assert [post(client, url).status_code for url in EDITS] == [403, 403]


def test_every_page_opens_for_someone_with_no_stations(viewer, client_for):
    client = client_for(viewer)
    assert {client.get(url, follow=True).status_code for url in (*PAGES, "/yard/")} == {200}


def test_the_menu_offers_only_what_the_role_allows(viewer, administrator, client_for):
    assert "Administration" in client_for(administrator).get("/").text
    assert "Administration" not in client_for(viewer).get("/").text


@pytest.mark.parametrize(
    "query",
    [
        "yard/panel/?at=noon",
        "yard/recording/?at=9999-01-01",
        "trends/?hours=745",
        "trends/?hours=²",
        "printout/?since=x",
    ],
)
def test_a_wrong_query_is_refused(room, viewer, client_for, query):
    assert client_for(viewer).get(f"/stations/XKR/{query}").status_code == 400
