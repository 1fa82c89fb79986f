from dataclasses import replace

import pytest

from protocols.s99.commands import Command, CommandType, refusal
from protocols.s99.crc import Polynomial
from protocols.s99.framer import Framer
from protocols.s99.frames import EVERY_LOGGER, Message, acknowledge, encode_packet
from protocols.s99.session import Session, Settings
from tests.s99.support import record

CHECK = Command(CommandType.LINK_CHECK, 65)


def sent(session, now):
    session.tick(now)
    return Framer().feed(session.outgoing()).frames


def after_quiet(session, now):
    session.receive(b"", now)
    return sent(session, now)


def types(messages):
    return [message.type for message in messages]


def reply(command, data=b"", **changes):
    right = Message(command.type | 0x40, command.destination, 0xFF, 1, command.sequence, data)
    return replace(right, **changes).encode()


def test_a_plain_link_says_nothing_but_acknowledgements_and_those_only_once_stored():
    session = Session(Settings(), 0)
    assert session.receive(encode_packet(record()), 0) == record()
    assert sent(session, 100_000) == []
    session.stored()
    assert session.outgoing() == acknowledge(record())
    assert session.deadline() is None


def test_an_upload_is_released_only_once_stored():
    session = Session(Settings(poll=0), 0)
    [poll] = sent(session, 0)
    assert session.receive(reply(poll, record(1) + record(2)), 5) == record(1) + record(2)
    assert sent(session, 5) == []
    session.stored()
    assert types(sent(session, 6)) == [0x82, 0x81]


def test_an_empty_fep_is_polled_at_the_interval():
    session = Session(Settings(poll=0), 0)
    session.receive(reply(*sent(session, 0)), 10)
    assert (sent(session, 10), session.deadline()) == ([], 210)
    assert types(sent(session, 210)) == [0x81]


def test_a_late_upload_does_not_release_the_one_after_it():
    session = Session(Settings(poll=0), 0)
    [first], [_second] = sent(session, 0), sent(session, 3000)
    assert session.receive(reply(first, record()), 3001) == b""
    assert (sent(session, 3001), session.ignored_replies, session.unanswered_polls) == ([], 1, 1)


def test_records_that_cannot_be_stored_get_buffer_full_then_buffer_free():
    session = Session(Settings(poll=0), 0)
    session.receive(reply(*sent(session, 0), record()), 1)
    session.congested()
    assert types(sent(session, 50_000)) == [0x8F]
    session.stored()
    assert types(sent(session, 50_000)) == [0x82, 0x85, 0x81]


@pytest.mark.parametrize("freed", [True, False])
def test_commands_wait_while_the_far_end_is_full(freed):
    session = Session(Settings(), 0)
    session.receive(Message(0x8F, 0, 0xFF, 0, 0).encode(), 0)
    session.submit(CHECK)
    assert sent(session, 59_000) == []
    if freed:
        session.receive(Message(0x85, 0, 0xFF, 0, 0).encode(), 59_000)
    assert types(sent(session, 59_000 if freed else 60_000)) == [0x80]


def test_an_upload_with_a_wrong_crc_is_asked_for_again_but_not_for_ever():
    session = Session(Settings(poll=0, crc=Polynomial(0x07)), 0)
    taken = [session.receive(reply(*sent(session, 0), record()), 0) for _ in range(3)]
    assert (taken, session.framer.corrupt_frames) == ([b"", b"", record()], 3)


@pytest.mark.parametrize(
    "wrong", [{"sequence": 99}, {"source": 66}, {"type": 0xC3}, {"data": b"\0"}], ids=str
)
def test_a_wrong_reply_is_counted_and_ignored(wrong):
    session = Session(Settings(), 0)
    exchange = session.submit(CHECK)
    [command] = sent(session, 0)
    session.receive(reply(command, **wrong), 10)
    assert (session.outcomes(), session.ignored_replies) == ([], 1)
    session.receive(reply(command) * 2, 40)
    assert (session.outcomes(), exchange.round_trips) == ([exchange], {65: 40})
    assert session.ignored_replies == 1


def test_an_unanswered_command_is_tried_three_times_with_fresh_data_then_fails():
    session, ticks = Session(Settings(), 0), iter(b"abc")
    exchange = session.submit(Command(CommandType.WRITE_TIME, 65, lambda: bytes([next(ticks)])))
    attempts = [each for now in range(0, 20_000, 1000) for each in after_quiet(session, now)]
    assert [(each.sequence, each.data) for each in attempts] == [(0, b"a"), (1, b"b"), (2, b"c")]
    assert (session.outcomes(), exchange.replies) == ([exchange], {})


def test_a_reply_that_lay_unread_while_the_disk_was_slow_still_counts():
    session = Session(Settings(), 0)
    exchange = session.submit(CHECK, attempts=1)
    [command] = sent(session, 0)
    session.receive(encode_packet(record()), 10)
    session.stored()
    session.tick(9000)
    session.receive(reply(command), 9001)
    assert list(exchange.replies) == [65]


def test_a_global_command_gathers_replies_until_its_time_is_up():
    session = Session(Settings(), 0)
    exchange = session.submit(Command(CommandType.LINK_CHECK, EVERY_LOGGER))
    [command] = sent(session, 0)
    session.receive(reply(command, source=65) + reply(command, source=66), 10)
    assert session.outcomes() == []
    assert after_quiet(session, 3000) == []
    assert (session.outcomes(), list(exchange.replies)) == ([exchange], [65, 66])


def test_refusals_are_put_in_words():
    assert refusal(Message(0xD0, 65, 255, 1, 0, b"\1" + bytes(9))).endswith("hold that record")
    assert refusal(Message(0xD2, 65, 255, 1, 0, b"\7")).endswith("status 07")
    assert refusal(Message(0xD1, 65, 255, 1, 0, b"\7")) == ""


@pytest.mark.parametrize(("neighbour", "told"), [(None, [65, 66]), (66, [66]), (0, [0])])
def test_without_polling_buffer_full_and_free_go_to_those_who_send(neighbour, told):
    session = Session(Settings(neighbour=neighbour), 0)
    session.receive(b"".join(encode_packet(bytes([id_]) + record()[1:]) for id_ in (66, 65)), 1)
    session.congested()
    session.stored()
    frames = Framer().feed(session.outgoing()).frames
    notices = [(each.type, each.destination) for each in frames if isinstance(each, Message)]
    assert notices == [(type_, id_) for type_ in (0x8F, 0x85) for id_ in told]
