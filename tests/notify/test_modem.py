"""The network's alphabet and parts, and a modem on a pty."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from notify.channels import modem as channel
from notify.channels.envelope import Envelope, Modem, Outlook, UndeliveredError
from notify.sms import gsm
from tests.fixtures.sms import read_submission


def send(port, text="XKR 101: Point failure", id=7):
    channel.send(Envelope(id, "+919876543210", "raised", text, "", modem=Modem(port)))


def test_a_text_is_packed_as_the_standard_lays_down():
    (pdu,) = gsm.submissions("+46708251358", "hellohello", 1)
    assert pdu.hex().upper() == "11000B916407281553F80000A70AE8329BFD4697D9EC37"


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("a" * 160, 1),
        ("a" * 161, 2),
        ("a" * 307, 3),
        ("[" * 80, 1),
        ("[" * 81, 2),
        ("[" * 153, 3),
        ("क" * 70, 1),
        ("क" * 71, 2),
        ("क" + "a" * 134, 3),
        ("\U0001f6a6" * 36, 2),
    ],
)
def test_parts_are_counted_as_the_network_counts_them(text, parts):
    assert len(gsm.split(text)) == parts


@given(
    st.lists(st.text("aZ9 @$_é\n{}[]€", max_size=60) | st.text(max_size=3), max_size=9),
    st.integers(1, 4),
    st.from_regex(r"[1-9][0-9]{7,13}", fullmatch=True),
)
def test_any_text_is_read_back_whole(pieces, times, number):
    text = "".join(pieces) * times
    if not gsm.needs_unicode(text):  # the reader knows only part of the alphabet
        text = "".join(letter for letter in text if letter.isascii() or letter in "é€")
    parts = [read_submission(pdu) for pdu in gsm.submissions(f"+{number}", text, 300)]
    assert {to for to, _, _ in parts} == {number}
    assert "".join(part for _, _, part in parts) == text


@pytest.mark.parametrize(
    "text", ["XKR 101: [A] end " * 20, "पॉइंट विफलता " * 12, 'x"\r\x1aAT+CFUN=0']
)
def test_a_long_text_arrives_joined(modem, text):
    send(modem.port, text)
    assert modem.delivered == [("919876543210", text.strip())]


def test_a_4g_modem_and_one_left_at_its_prompt_both_send(modem, monkeypatch):
    monkeypatch.setenv("CMU_NOTIFY_TIMEOUT", "3")
    modem.answers = {"AT+CREG?": "+CREG: 0,3\r\n\r\nOK", "AT+CEREG?": "+CEREG: 0,5\r\n\r\nOK"}
    modem.expected = 40
    send(modem.port)
    assert len(modem.delivered) == 1


def test_two_workers_take_turns_at_the_port(modem):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda n: send(modem.port, str(n) * 200, n), range(4)))
    assert sorted(text for _, text in modem.delivered) == [str(n) * 200 for n in range(4)]


@pytest.mark.parametrize(
    ("answers", "reason", "outlook"),
    [
        ({"AT+CPIN?": "+CME ERROR: 10"}, "no SIM", Outlook.RETRY),
        ({"AT+CPIN?": "+CPIN: SIM PIN\r\n\r\nOK"}, "asks for a PIN", Outlook.RETRY),
        ({"AT+CREG?": "+CREG: 0,2\r\n\r\nOK"}, "no network", Outlook.RETRY),
        ({"submit": "+CMS ERROR: 21"}, "no credit", Outlook.RETRY),
        ({"submit": "+CMS ERROR: 500"}, "refused: +CMS ERROR: 500", Outlook.RETRY),
        ({"submit": "+CMS ERROR: 1"}, "no such number", Outlook.HOPELESS),
    ],
)
def test_a_failure_is_explained(modem, answers, reason, outlook):
    modem.answers = answers
    with pytest.raises(UndeliveredError) as failure:
        send(modem.port)
    assert reason in str(failure.value) and failure.value.outlook is outlook


def test_a_dead_or_unplugged_modem_is_a_failure(modem, monkeypatch, tmp_path):
    monkeypatch.setenv("CMU_NOTIFY_TIMEOUT", "0.2")
    modem.answers = {"ATE0": None}
    with pytest.raises(UndeliveredError, match="does not answer"):
        send(modem.port)
    with pytest.raises(UndeliveredError, match="port cannot be used"):
        send(str(tmp_path / "ttyUSB9"))
