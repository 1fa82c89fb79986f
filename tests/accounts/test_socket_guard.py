import asyncio

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from asgiref.testing import ApplicationCommunicator

from accounts import socket_guard
from accounts.devices import enrol_device
from accounts.people import save_person
from accounts.roles import Role
from accounts.socket_guard import ACCESS_CHANGED, LOGIN_ENDED, guarded
from accounts.tokens import issue_token, revoke_token
from stations.models import Station

pytestmark = pytest.mark.django_db(transaction=True)


async def greet(scope, receive, send):
    await receive()
    await send({"type": "websocket.accept", "who": scope["user"].username})
    await receive()


@async_to_sync
async def talk(headers, meanwhile=None):
    """The guard's first message; or, if something happens meanwhile, its second."""
    encoded = [(name.encode(), text.encode()) for name, text in {"host": "cmu", **headers}.items()]
    socket = ApplicationCommunicator(guarded(greet), {"type": "websocket", "headers": encoded})
    await socket.send_input({"type": "websocket.connect"})
    message = await socket.receive_output(30)
    if meanwhile:
        await sync_to_async(meanwhile)()
        message = await socket.receive_output(30)
    await socket.send_input({"type": "websocket.disconnect"})
    await socket.wait(30)
    await asyncio.sleep(0)
    return message


@pytest.fixture(autouse=True)
def only_announcements_wake_the_guard(monkeypatch):
    monkeypatch.setattr(socket_guard, "RECHECK_SECONDS", 3600)


def from_page(client, origin="https://cmu"):
    return {"cookie": f"sessionid={client.cookies['sessionid'].value}", "origin": origin}


def test_only_a_token_or_our_own_page_gets_in(owner, client_for):
    browser = client_for(owner)
    assert talk(from_page(browser))["who"] == "owner"
    assert talk({"authorization": f"Token {issue_token(owner, 't')[1]}"})["who"] == "owner"
    for headers in (
        {"origin": "https://cmu"},
        {"authorization": "Token wrong"},
        from_page(browser, "https://cmu.example.org"),
        from_page(browser, "https://cmu:8443"),
        from_page(browser, ""),
    ):
        assert talk(headers)["type"] == "websocket.close"


def test_a_new_device_closes_the_old_ones_socket(owner):
    headers = {"authorization": f"Token {enrol_device(owner, 'old', '', stay=True)[1]}"}
    assert talk(headers, lambda: enrol_device(owner, "new", "", stay=True))["code"] == LOGIN_ENDED


def test_revoking_a_token_or_logging_out_closes_the_socket(owner, client_for):
    token, secret = issue_token(owner, "t")
    closed = talk({"authorization": f"Token {secret}"}, lambda: revoke_token(token, None))
    assert closed["code"] == LOGIN_ENDED
    browser = client_for(owner)
    assert talk(from_page(browser), lambda: browser.post("/logout/"))["code"] == LOGIN_ENDED


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"stations": ["XAB"]}, ACCESS_CHANGED),
        ({"role": Role.VIEWER}, ACCESS_CHANGED),
        ({"is_active": False}, LOGIN_ENDED),
        ({"password": "a-quite-new-one"}, LOGIN_ENDED),
    ],
)
def test_narrowing_a_persons_access_closes_their_socket(yards, owner, client_for, changes, code):
    closed = talk(from_page(client_for(owner)), lambda: save_person(owner, changes, None))
    assert closed["code"] == code


def test_what_nobody_announces_is_noticed_too(yards, make_person, client_for, monkeypatch):
    monkeypatch.setattr(socket_guard, "RECHECK_SECONDS", 0.02)
    browser = client_for(make_person("viewer", sections=["A-B"]))
    closed = talk(from_page(browser), lambda: Station.objects.update(section="C-D"))
    assert closed["code"] == ACCESS_CHANGED


def test_one_login_has_only_so_many_sockets(owner, monkeypatch):
    monkeypatch.setattr(socket_guard, "SOCKETS_PER_USER", 1)
    header = f"Token {issue_token(owner, 'test')[1]}"

    @async_to_sync
    async def answer_to_the_second():
        scope = {"type": "websocket", "headers": [(b"authorization", header.encode())]}
        first, second = (ApplicationCommunicator(guarded(greet), scope) for _ in range(2))
        for socket in (first, second):
            await socket.send_input({"type": "websocket.connect"})
            await socket.receive_output(30)
        await first.send_input({"type": "websocket.disconnect"})
        await first.wait(30)
        return await second.receive_output(30)

    assert answer_to_the_second()["code"] == socket_guard.TOO_MANY_SOCKETS
    assert talk({"authorization": header})["who"] == "owner"
