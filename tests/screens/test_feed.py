import asyncio
import json
from contextlib import asynccontextmanager
from functools import wraps

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from asgiref.testing import ApplicationCommunicator
from hypothesis import given
from hypothesis import strategies as st

from accounts.tokens import issue_token
from cmu.asgi import application
from runtime import broadcast
from screens.feed import announce, hub
from screens.feed.inputs import Inputs, TooLate
from screens.feed.screen import MOST_WAITING, Screen, encode
from stations.readings import Reading
from tests.screens.relay_room import T0


@pytest.fixture
def live(transactional_db, monkeypatch):
    monkeypatch.setattr(hub, "POLL_S", 0.1)
    monkeypatch.setattr(hub, "_EVENTS_S", 0.02)
    monkeypatch.setattr(broadcast, "_server_loop", None)


def asynchronous(test):
    return wraps(test)(lambda **fixtures: async_to_sync(test)(**fixtures))


class Listener:
    """Keeps a copy of the inputs from the messages alone, as a page does."""

    def __init__(self, socket):
        self.socket, self.heard, self.values = socket, [], {}

    async def until(self, wanted):
        async with asyncio.timeout(30):
            while True:
                message = json.loads((await self.socket.receive_output(30))["text"])
                self.heard.append(message)
                assert message["number"] == len(self.heard)
                if message["type"] == "inputs":
                    self.values = {name: value for name, (value, _) in message["inputs"].items()}
                self.values |= {name: value for _, name, value, _ in message.get("changes", ())}
                if wanted(message):
                    return message

    async def next(self, type_):
        return await self.until(lambda message: message["type"] == type_)

    async def settled(self):
        await self.until(lambda _: {"inputs", "beat"} <= {each["type"] for each in self.heard})


@asynccontextmanager
async def listening(person, query="yard=XKR", room_for=0):
    """With `room_for`, the server's sends wait once so many are unread, as on a full TCP buffer."""
    _, token = await sync_to_async(issue_token)(person, "screen")
    headers = [(b"authorization", f"Token {token}".encode())]
    scope = {
        "type": "websocket",
        "path": "/ws/screens/",
        "query_string": query.encode(),
        "headers": headers,
    }
    socket = ApplicationCommunicator(application, scope)
    socket._output_queue = asyncio.Queue(room_for)
    await socket.send_input({"type": "websocket.connect"})
    assert (await socket.receive_output(30))["type"] == "websocket.accept"
    try:
        yield Listener(socket)
    finally:
        await socket.send_input({"type": "websocket.disconnect", "code": 1000})
        await socket.wait(30)


@asynchronous
async def test_a_screen_gets_a_snapshot_and_then_numbered_changes(live, room, viewer):
    await sync_to_async(room.work)((0, "1TPR", True))
    async with listening(viewer, "yard=XKR&events=1") as screen:
        await screen.settled()
        assert screen.values == {"1TPR": True}
        await sync_to_async(room.work)((1, "1TPR", False), (1, "MAINS", 229.5))
        assert (await screen.next("events"))["events"] == [[T0 + 1000, "XKR", "1TPR", False]]
        assert screen.values == {"1TPR": False, "MAINS": 229.5}
        async with listening(viewer) as newcomer:
            await newcomer.settled()
            assert newcomer.values == screen.values


@pytest.mark.parametrize("mishap", [("broadcast", lambda *_: None), ("MOST_READINGS", 0)])
@asynchronous
async def test_a_lost_or_overlarge_batch_brings_a_new_snapshot(
    live, room, viewer, monkeypatch, mishap
):
    async with listening(viewer) as screen:
        await screen.settled()
        monkeypatch.setattr(announce, *mishap)
        await sync_to_async(room.work)((1, "1TPR", False))
        assert (await screen.next("inputs"))["inputs"] == {"1TPR": [False, T0 + 1000]}


@asynchronous
async def test_a_screen_hears_nothing_of_another_station(live, room, far, outsider):
    async with listening(outsider, "yard=FAR&events=1") as screen:
        await screen.settled()
        for each, name in ((room, "1TPR"), (far, "A")):
            await sync_to_async(each.work)((1, name, False))
            await sync_to_async(each.alarm)()
        await screen.until(lambda message: any(box["waiting"] for box in message.get("boxes", ())))
        await screen.next("beat")
        assert "XKR" not in json.dumps(screen.heard)
    async with listening(outsider, "yard=XKR") as screen:
        assert (await screen.socket.receive_output(30))["code"] == 4404


@asynchronous
async def test_there_is_no_beat_while_the_database_does_not_answer(live, room, viewer, monkeypatch):
    async with listening(viewer) as screen:
        await screen.settled()
        failed = asyncio.Event()
        loop = asyncio.get_running_loop()

        def refuse(_):
            loop.call_soon_threadsafe(failed.set)
            raise OSError("the database has gone")

        with monkeypatch.context() as patch:
            patch.setattr(hub, "read_board", refuse)
            await failed.wait()
            while not await screen.socket.receive_nothing(0.01):
                await screen.until(bool)
            failed.clear()
            await failed.wait()
            assert await screen.socket.receive_nothing(0.01)
        await screen.next("beat")


@asynchronous
async def test_a_stalled_screen_holds_up_no_other(live, room, viewer):
    async with listening(viewer) as screen, listening(viewer, room_for=1) as stalled:
        await screen.settled()
        for second in range(1, 6):
            await sync_to_async(room.work)((second, "MAINS", 200.0 + second))
        await screen.until(lambda _: screen.values.get("MAINS") == 205)
        assert stalled.socket.output_queue.full()


def test_a_stalled_screen_holds_few_messages_and_finds_numbers_missing():
    screen = Screen(None)
    for _ in range(MOST_WAITING + 1):
        screen.post(encode(type="beat"))
    assert screen.outbox.qsize() == 1
    assert json.loads(screen.outbox.get_nowait())["number"] == MOST_WAITING + 1


@given(st.data(), st.lists(st.tuples(st.sampled_from("AB"), st.sampled_from([True, False, None]))))
def test_inputs_end_the_same_in_any_order_of_arrival(data, changes):
    readings = [Reading(time, name, value) for time, (name, value) in enumerate(changes)]
    inputs = Inputs("XKR", 0, 0, {}, -1)
    inputs.take(data.draw(st.permutations(readings * 2)))
    assert {name: value for name, (value, _) in inputs.states.items()} == dict(changes)


def test_a_reading_from_before_the_keyframe_is_not_guessed_at():
    with pytest.raises(TooLate):
        Inputs("XKR", 0, 0, {"A": (True, 5)}, 10).take([Reading(7, "A", False)])
