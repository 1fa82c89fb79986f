"""Messages written out from tables 10 to 34."""

import pytest

from protocols.hump import catalogue, maintenance, real_time, reference
from protocols.hump.capture import describe_capture
from protocols.hump.client import Client
from protocols.hump.messages import MessageReader, ProtocolError
from protocols.hump.requests import InstructionRequest, PlaceFilter, PlanRequest
from protocols.hump.server import Server
from protocols.hump.settings import Settings

SETTINGS = Settings(password="pw")
IDENTITY = "04 434D5500 02 7077"
ONE_AT_77 = "01000000 4D000000 01000000"  # one place, number 77, one item

REFERENCE = f"""05000000
    18000000 {ONE_AT_77} 0A000000 0D000000 03 D1F231
    12000000 {ONE_AT_77} 0A000000 2D01
    2A000000 {ONE_AT_77} 0A000000 01000000 49000000 01 54 0200 D2EF 0000403F 0000003F FFFFFFFF
    1C000000 {ONE_AT_77} 0A000000 02000000 52000000 01 4E 0000
    14000000 {ONE_AT_77} 0A000000 33010000"""
REPORT = f"""05000000 00F15365
    11000000 {ONE_AT_77} 0A000000 07
    1A000000 {ONE_AT_77} 0A000000 2D01 F6F05365 00000000
    18000000 {ONE_AT_77} 01000000 00000000 FFFFFFFF
    16000000 {ONE_AT_77} 02000000 0400 32303031
    28000000 {ONE_AT_77} 02 0A000000 09000000 33010000 64000000 C8000000 01 3A01 6E000000"""


def message(code, counter, data=""):
    data = bytes.fromhex(data)
    return bytes([0xA5, code, counter]) + bytes(8) + len(data).to_bytes(4, "little") + data


def test_reference_data():
    expected = reference.Reference(
        5,
        {77: [reference.Object(10, 13, "Ст1")]},
        {77: [reference.WatchedSituation(10, 301)]},
        {77: [reference.Parameter(10, 1, 73, "T", "Тп", 0.75, 0.5, None)]},
        {77: [reference.Parameter(10, 2, 82, "N")]},
        {77: [reference.DetectableWork(10, 307)]},
    )
    assert reference.Reference.decode(bytes.fromhex(REFERENCE), SETTINGS) == expected
    assert expected.encode(SETTINGS) == bytes.fromhex(REFERENCE)


def test_real_time_report():
    expected = real_time.Report(
        5,
        1_700_000_000,
        {77: [real_time.State(10, 7)]},
        {77: [real_time.Situation(10, 301, 1_699_999_990, 0)]},
        {77: [real_time.Measurement(1, 0, None)]},
        {77: [real_time.OtherValue(2, b"2001")]},
        {77: [real_time.Work(2, 10, 9, 307, 100, 200, ((314, 110),))]},
    )
    assert real_time.Report.decode(bytes.fromhex(REPORT), SETTINGS) == expected
    assert expected.encode(SETTINGS) == bytes.fromhex(REPORT)


def test_the_clients_side_of_a_first_connection():
    client = Client(0, Settings(password="pw", places="77"), None)
    assert client.to_send() == message(0, 0, IDENTITY) + message(2, 1)
    assert list(client.receive(1, message(0, 0) + message(2, 1, "05000000"))) == []
    assert client.to_send() == message(3, 2, IDENTITY + "0F000000 01000000 4D000000")
    [fetched] = client.receive(2, message(3, 2, REFERENCE))
    assert client.to_send() == message(1, 3, IDENTITY + "3F000000 01000000 4D000000")
    told = client.receive(3, message(1, 3, REPORT) + message(1, 4) + message(1, 5, REPORT))
    assert (fetched.reference.version, [each.full for each in told]) == (5, [True, False])


def streaming():
    client = Client(0, SETTINGS, 5)
    list(client.receive(0, message(2, 1, "05000000") + message(1, 2, REPORT)))
    return client


def test_the_counter_wraps_and_a_keep_alive_may_repeat_it():
    stream = b"".join(message(1, n % 256) for n in range(3, 258))
    assert len(list(streaming().receive(1, stream + message(1, 1) + message(1, 2, REPORT)))) == 1


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (message(1, 4, REPORT), "counter 4 where 3 was due"),
        (message(1, 2, REPORT), "counter 2 where 3 was due"),
        (message(1, 3, "06" + REPORT[2:]), "now version 6"),
        (message(1, 3, REPORT[:-8]), "past the end"),
        (message(1, 3, "05000000 00000000 04000000 FFFFFFFF"), "4294967295 items claimed"),
        (bytes.fromhex("A5 01 03 0000000000000000 FFFFFFFF"), "claims more than"),
    ],
)
def test_reasons_to_connect_afresh(data, reason):
    with pytest.raises(ProtocolError, match=reason):
        list(streaming().receive(1, data))


def test_eleven_seconds_of_silence():
    client = streaming()
    list(client.receive(10_000, message(1, 3)))
    client.advance(20_999)
    with pytest.raises(ProtocolError, match="no message for 11 s"):
        client.advance(21_000)


def test_a_claim_of_4_gb_is_refused_without_being_buffered():
    reader = MessageReader(SETTINGS)
    found = reader.feed(bytes.fromhex("A5 01 03 0000000000000000 FFFFFFFF") + message(1, 4))
    assert found[0].reason.startswith("claims more") and found[1].counter == 4
    assert reader.buffered == 0


def test_serving_the_plan():
    server = Server(SETTINGS)
    request = "64000000 C8000000 01000000 4D000000 00000000 03000000"
    [first, second] = server.receive(
        message(0x21, 9, IDENTITY + request) + message(0x21, 10, request)
    )
    assert first.request == second.request == PlanRequest(100, 200, (PlaceFilter(77, 0, 3),))
    assert server.answer_plan(
        first, {77: [maintenance.PlanEntry(110, 120, 0, 0, "Ш1")]}
    ) == message(0x21, 9, ONE_AT_77 + "6E000000 78000000 00000000 00000000 02 D831")


def test_serving_an_instruction():
    server = Server(SETTINGS)
    [hello, question] = server.receive(
        message(0, 0, IDENTITY) + message(0x22, 1, IDENTITY + "FA020000 01000000")
    )
    assert (hello.request, question.request) == (None, InstructionRequest(762, 1))
    item = maintenance.Item(307, "3.7", "A", "B", (maintenance.MethodCard(4, "1", "CD"),))
    assert server.answer_instruction(
        question, [maintenance.Section(2, 3, "S", (item,))]
    ) == message(
        0x22,
        1,
        "01000000 02000000 03000000 01 53 01000000"
        " 33010000 03 332E37 01 41 01 42 01000000 04000000 01 31 02000000 4344",
    )


@pytest.mark.parametrize(
    ("settings", "data"),
    [
        (SETTINGS, message(0, 0, "04 434D5500 02 7078")),
        (SETTINGS, message(0x22, 0, "FA020000 01000000")),
        (SETTINGS, message(1, 0, IDENTITY)),
        (SETTINGS, message(0x21, 0, "00" * 5000)[:15]),
        (Settings(password="pw", client="GAC"), message(0, 0, IDENTITY)),
        (Settings(), message(0, 0, "01 00 00")),
    ],
)
def test_the_server_hangs_up_on(settings, data):
    with pytest.raises(ProtocolError):
        list(Server(settings).receive(data))


def test_a_capture():
    stream = (
        b"junk"
        + message(1, 3, REPORT)
        + message(1, 4)
        + message(9, 5, "AB")
        + message(0, 0, IDENTITY)
    )
    noise, report, keep_alive, unknown, hello = describe_capture([stream], SETTINGS)
    assert not noise["valid"] and keep_alive["keep_alive"]
    assert (
        report["situations"][0]["severity"] == "failure" and report["other"][0]["value"] == "2001"
    )
    assert (unknown["message"], unknown["data"]) == ("unknown", "ab")
    assert hello["client"] == "CMU" and "pw" not in str(hello)


def test_the_catalogues_are_whole_and_in_both_languages():
    assert [len(catalogue.rows(title)) for title in catalogue.TITLES] == [18, 125, 245, 100, 16]
    for title in catalogue.TITLES:
        assert all(row["english"] and row["russian"] for row in catalogue.rows(title))
    assert catalogue.state(12, 10).russian == "Занят, заторможен, автомат"
    assert catalogue.state(13, 2).english == "Out of use"
    assert catalogue.situation(4004).severity == "failure"
    assert catalogue.parameter(95).unit == "atm"
    assert catalogue.state(13, 99).english == "Unknown state 99"
