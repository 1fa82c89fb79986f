from accounts.models import AuditEntry
from runtime import clock
from tests.fixtures.people import PASSWORD


def log_in(client, password, address="127.0.0.1", username="owner", **more):
    form = {"username": username, "password": password, **more}
    return client.post("/login/", form, REMOTE_ADDR=address)


def test_login_lasts_a_shift_unless_the_user_asks_to_stay(client, owner):
    assert log_in(client, PASSWORD, username="Owner").status_code == 302
    assert client.session.get_expiry_age() == 12 * 3600
    client.post("/logout/")
    log_in(client, PASSWORD, stay="on")
    assert client.session.get_expiry_age() > 365 * 24 * 3600
    assert [e.action for e in AuditEntry.objects.order_by("id")] == ["login", "logout", "login"]


def test_guessing_locks_that_address_out_for_a_while(client, owner, monkeypatch):
    for _ in range(5):
        log_in(client, "guess")
    assert "Too many wrong passwords" in log_in(client, PASSWORD).text
    assert log_in(client, PASSWORD, address="127.0.0.2").status_code == 302

    later = clock.now() + 15 * clock.MINUTE
    monkeypatch.setattr(clock, "now", lambda: later)
    assert log_in(client, PASSWORD).status_code == 302


def test_guessing_from_many_addresses_locks_the_name(client, owner):
    for number in range(25):
        log_in(client, "guess", address=f"127.0.1.{number}")
    assert "Too many wrong passwords" in log_in(client, PASSWORD).text


def test_a_password_typed_as_the_username_stays_out_of_the_audit_trail(client, owner):
    log_in(client, "owner", username=PASSWORD)
    entry = AuditEntry.objects.get()
    assert (entry.action, entry.target) == ("login.failed", "")
