import pytest
from rest_framework.test import APIClient

from accounts import otp
from accounts.models import LoginCode
from runtime import clock


class Phone(APIClient):
    def __init__(self, inbox, mobile="090000 00001", address="127.0.0.1"):
        super().__init__(REMOTE_ADDR=address)
        self.inbox, self.mobile = inbox, mobile

    def ask(self):
        return self.post("/api/v1/auth/otp/", {"mobile": self.mobile})

    def enter(self, code=None, **more):
        body = {"mobile": self.mobile, "code": code or self.inbox[-1], "device_id": "a", **more}
        response = self.post("/api/v1/auth/verify/", body)
        if response.status_code == 200:
            self.credentials(HTTP_AUTHORIZATION=f"Token {response.data['token']}")
        return response

    def log_in(self, **more):
        self.ask()
        assert self.enter(**more).status_code == 200
        return self

    def guess(self):
        return self.enter(f"{(int(self.inbox[-1]) + 1) % 10**6:06d}")

    @property
    def logged_in(self):
        return self.get("/api/v1/me/").status_code == 200


@pytest.fixture
def inbox(maintainer):
    codes = []

    def keep(code, **_):
        codes.append(code)

    otp.code_issued.connect(keep)
    yield codes
    otp.code_issued.disconnect(keep)


@pytest.fixture
def wait(monkeypatch):
    def forward(ms):
        later = clock.now() + ms
        monkeypatch.setattr(clock, "now", lambda: later)

    return forward


def test_a_code_is_stored_hashed_and_works_once(inbox):
    phone = Phone(inbox)
    phone.ask()
    assert len(LoginCode.objects.get().digest) == 64
    assert phone.enter().status_code == 200
    assert phone.logged_in
    assert phone.enter().status_code == 400


def test_a_code_expires(inbox, wait):
    phone = Phone(inbox)
    phone.ask()
    wait(otp.CODE_MINUTES * clock.MINUTE)
    assert phone.enter().status_code == 400


def test_five_wrong_guesses_spoil_the_code(inbox):
    phone = Phone(inbox)
    phone.ask()
    assert [phone.guess().status_code for _ in range(5)] == [400] * 5
    assert phone.enter().status_code == 400
    assert phone.log_in().logged_in


def test_an_unknown_number_gets_the_same_answers_and_no_code(inbox, wait):
    wait(0)

    def answers(phone):
        responses = [phone.ask() for _ in range(6)] + [phone.guess()]
        return [(response.status_code, response.content) for response in responses]

    known = answers(Phone(inbox))
    assert answers(Phone(inbox, "9999999999")) == known
    assert [status for status, _ in known] == [200] * 5 + [429, 400]
    assert len(inbox) == 5


def test_one_address_cannot_try_number_after_number(inbox):
    statuses = [Phone(inbox, f"98765{n:05d}").ask().status_code for n in range(31)]
    assert statuses == [200] * 30 + [429]
    assert Phone(inbox, address="127.0.0.2").ask().status_code == 200


def test_a_new_device_ends_the_old_ones_token_and_pages(inbox):
    old = Phone(inbox).log_in()
    assert old.post("/api/v1/auth/session/").status_code == 204
    assert old.get("/profile/").status_code == 200

    new = Phone(inbox).log_in(device_id="b")
    assert new.logged_in
    assert not old.logged_in
    assert old.get("/profile/").status_code == 302


def test_a_device_does_not_end_its_owners_desk_login(inbox, maintainer, client_for):
    desk = client_for(maintainer)
    phone = Phone(inbox).log_in()
    phone.post("/api/v1/auth/logout/")
    assert not phone.logged_in
    assert desk.get("/profile/").status_code == 200


@pytest.mark.parametrize("stay", [True, False])
def test_staying_logged_in_is_the_users_choice(inbox, wait, stay):
    phone = Phone(inbox).log_in(stay_logged_in=stay)
    wait(12 * clock.HOUR)
    assert phone.logged_in is stay


def test_a_device_cannot_make_a_token_that_would_outlive_it(inbox):
    phone = Phone(inbox).log_in()
    phone.post("/api/v1/auth/session/")
    phone.credentials()
    assert phone.logged_in
    assert phone.post("/api/v1/tokens/", {"name": "t"}).status_code == 403
    assert phone.post("/tokens/", {"name": "t", "role": 10}, format="multipart").status_code == 403
