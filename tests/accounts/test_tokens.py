from base64 import b64encode

import pytest
from rest_framework.test import APIClient

from accounts.models import Token
from accounts.people import save_person
from runtime import clock
from tests.fixtures.people import PASSWORD

pytestmark = pytest.mark.usefixtures("yards")


def basic(username, password=PASSWORD):
    pair = b64encode(f"{username}:{password}".encode()).decode()
    return APIClient(HTTP_AUTHORIZATION=f"Basic {pair}")


def test_a_scoped_token_is_made_used_and_revoked(administrator):
    owner = basic("administrator")
    made = owner.post("/api/v1/tokens/", {"name": "charting", "stations": ["XAB"]}).data
    program = APIClient(HTTP_AUTHORIZATION=f"Token {made['token']}")
    me = program.get("/api/v1/me/").data
    assert (me["role"], me["stations"]) == ("viewer", ["XAB"])
    assert program.get("/api/v1/people/").status_code == 403
    assert program.post("/api/v1/auth/logout/").status_code == 403  # it may only read
    assert made["token"] not in str(Token.objects.values().get())

    assert owner.delete(f"/api/v1/tokens/{made['id']}/").status_code == 204
    assert program.get("/api/v1/me/").status_code == 401


def test_a_token_cannot_be_wider_than_its_maker_nor_make_another(viewer, api_for):
    def make(client, **scope):
        return client.post("/api/v1/tokens/", {"name": "t", **scope}).status_code

    assert make(basic("viewer"), role="engineer") == 403
    assert make(basic("viewer"), stations=["FAR"]) == 400
    assert make(api_for(viewer)) == 403
    assert api_for(viewer).post("/api/v1/auth/session/").status_code == 403


def test_a_narrowed_token_cannot_reach_past_itself_through_people(administrator, api_for):
    narrowed = api_for(administrator, stations=["XKR"])
    assert narrowed.post("/api/v1/people/", {"name": "X", "everywhere": True}).status_code == 400
    own = f"/api/v1/people/{administrator.pk}/"
    assert narrowed.patch(own, {"password": "a-quite-new-one"}).status_code == 404


def test_only_the_owner_and_their_administrator_revoke_a_token(
    owner, colleague, outsider, administrator, api_for
):
    api_for(owner)
    url = f"/api/v1/tokens/{owner.tokens.get().pk}/"
    others = (colleague, outsider, administrator)
    assert [api_for(person).delete(url).status_code for person in others] == [404, 404, 204]


def test_the_page_shows_a_new_token_once(owner, client_for):
    browser = client_for(owner)
    secret = browser.post("/tokens/", {"name": "charting", "role": 10}).context["secret"]
    assert APIClient(HTTP_AUTHORIZATION=f"Token {secret}").get("/api/v1/me/").status_code == 200
    assert secret not in browser.get("/tokens/").text


def test_basic_authentication_follows_a_changed_password_at_once(owner):
    assert basic("owner").get("/api/v1/me/").status_code == 200
    save_person(owner, {"password": "a-quite-new-one"}, None)
    assert basic("owner").get("/api/v1/me/").status_code == 401


def test_basic_authentication_locks_out_guessing(owner):
    statuses = [basic("owner", "guess").get("/api/v1/me/").status_code for _ in range(6)]
    assert statuses == [401] * 5 + [429]


def test_requests_are_limited_each_minute_for_each_person(
    owner, colleague, api_for, settings, monkeypatch
):
    settings.API_REQUESTS_PER_MINUTE = 3
    monkeypatch.setattr(clock, "now", lambda: 15_000)
    responses = [api_for(owner).get("/api/v1/me/") for _ in range(4)]
    assert [response.status_code for response in responses] == [200, 200, 200, 429]
    assert responses[-1]["Retry-After"] == "45"
    assert api_for(colleague).get("/api/v1/me/").status_code == 200


@pytest.mark.parametrize(
    "body",
    ["[" * 100_000, '{"a":' * 40 + "1" + "}" * 40, '{"name": "\\u0000"}', '"\\ud800"', "1e999"],
    ids=["endless", "deep", "null", "surrogate", "huge"],
)
def test_json_that_cannot_be_stored_is_refused(administrator, api_for, body):
    response = api_for(administrator).post("/api/v1/people/", body, content_type="application/json")
    assert (response.status_code, response.data["detail"][:8]) == (400, "The body")
