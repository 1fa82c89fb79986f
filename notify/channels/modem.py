"""SMS through a GSM modem on a serial port, by the AT commands of 3GPP TS 27.005 in PDU mode.

The port is opened for each message. So a modem may be unplugged or restarted between two, and the
worker's processes can take turns at it.
"""

import errno
import re
import time

import serial
from django.utils.translation import gettext_noop

from notify import conf
from notify.channels.envelope import Envelope, Modem, Outlook, UndeliveredError
from notify.sms import gsm

PARALLEL = 1
_SUBMIT_TIMEOUTS = 6
"""The network may take a minute over one part, and the modem says nothing meanwhile."""
_LONGEST_ANSWER = 8192
_ESCAPE, _END_OF_TEXT = b"\x1b", b"\x1a"
_OK, _PROMPT = re.compile(r"^OK\r", re.M), re.compile(r"^> ", re.M)
_ERROR = re.compile(r"^(ERROR|\+CM[SE] ERROR: *([ -~]*))\r", re.M)
_HOME, _ROAMING, _SMS_ONLY = "1", "5", ("6", "7")
_NO_SIM = gettext_noop("the modem has no SIM")
_LOCKED = gettext_noop("the SIM asks for a PIN, which must be switched off")
_NO_NETWORK = gettext_noop("the modem has no network")
_BARRED = gettext_noop("the network has barred this SIM, or it has no credit")
_NO_SUCH_NUMBER = gettext_noop("the network knows no such number")
# TS 24.011 Annex E, TS 27.005 §3.2.5 and TS 27.007 §9.2.
_MEANINGS = {
    **dict.fromkeys(("+CME 10", "+CMS 310"), _NO_SIM),
    **dict.fromkeys(("+CME 11", "+CMS 311"), _LOCKED),
    **dict.fromkeys(("+CME 30", "+CMS 38", "+CMS 331", "+CMS 332"), _NO_NETWORK),
    **dict.fromkeys(("+CMS 8", "+CMS 10", "+CMS 21", "+CMS 50"), _BARRED),
    "+CMS 1": _NO_SUCH_NUMBER,
    "+CMS 330": gettext_noop("the SIM has no service centre's number"),
}


def send(envelope: Envelope) -> None:
    if envelope.modem is None:
        raise UndeliveredError("", Outlook.NO_PROVIDER)
    try:
        with _opened(envelope.modem) as port:
            line = _Line(port)
            line.get_ready()
            for part in gsm.submissions(envelope.address, envelope.as_sms().text, envelope.id):
                line.submit(part)
    except (OSError, ValueError):
        reason = gettext_noop("the modem's port cannot be used")
        raise UndeliveredError(reason).saying(envelope.modem.port) from None


def _opened(modem: Modem) -> serial.Serial:
    """Waits for a port that another process holds."""
    deadline = time.monotonic() + _SUBMIT_TIMEOUTS * conf.timeout_seconds()
    while True:
        try:
            return serial.Serial(
                *modem, timeout=0.1, write_timeout=conf.timeout_seconds(), exclusive=True
            )
        except serial.SerialException as error:
            held = error.errno in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error)
            if not held or time.monotonic() > deadline:  # the second is how Windows says it
                raise
            time.sleep(0.05)


class _Line:
    def __init__(self, port: serial.Serial) -> None:
        self._port = port

    def get_ready(self) -> None:
        self._wake()
        self._ask("AT+CMEE=1")
        if "READY" not in self._ask("AT+CPIN?"):
            # It is not entered here: a wrong one, tried at each retry, would block the SIM.
            raise UndeliveredError(_LOCKED)
        if not (self._registered("CREG") or self._registered("CEREG")):
            raise UndeliveredError(_NO_NETWORK)
        self._ask("AT+CMGF=0")

    def submit(self, part: bytes) -> None:
        self._ask(f"AT+CMGS={len(part)}", _PROMPT)
        # The first octet leaves the choice of service centre to the SIM.
        self._port.write(b"00" + part.hex().upper().encode() + _END_OF_TEXT)
        if "+CMGS:" not in self._answer(_OK, _SUBMIT_TIMEOUTS):
            raise UndeliveredError(gettext_noop("the modem refused"))

    def _wake(self) -> None:
        """A modem may be finding the line's speed, or still waiting for an earlier text."""
        for tries_left in (2, 1, 0):
            try:
                self._ask("ATE0", timeouts=0.2)
            except UndeliveredError:
                if not tries_left:
                    raise
                self._port.write(_ESCAPE)
                self._port.read(_LONGEST_ANSWER)
            else:
                return

    def _registered(self, command: str) -> bool:
        """A 4G modem answers for its network under `CEREG`, which an older one does not know."""
        try:
            state = re.search(rf"\+{command}: *\d+, *(\d+)", self._ask(f"AT+{command}?"))
        except UndeliveredError:
            return False
        return state is not None and state[1] in (_HOME, _ROAMING, *_SMS_ONLY)

    def _ask(self, command: str, until: re.Pattern[str] = _OK, timeouts: float = 1) -> str:
        self._port.write(f"{command}\r".encode())
        return self._answer(until, timeouts)

    def _answer(self, until: re.Pattern[str], timeouts: float) -> str:
        """Whatever else the modem says meanwhile, such as RING, is passed over."""
        heard, deadline = "", time.monotonic() + timeouts * conf.timeout_seconds()
        while not until.search(heard):
            if error := _ERROR.search(heard):
                meaning = _MEANINGS.get(f"{error[1][:4]} {error[2]}")
                if meaning == _NO_SUCH_NUMBER:
                    raise UndeliveredError(meaning, Outlook.HOPELESS, of_address=True)
                raise UndeliveredError(meaning or "the modem refused").saying(error[1])
            if time.monotonic() > deadline or len(heard) > _LONGEST_ANSWER:
                raise UndeliveredError(gettext_noop("the modem does not answer"))
            heard += self._port.read(self._port.in_waiting or 1).decode("ascii", "replace")
        return heard
