"""The CMU as client (§2.4.1 to §2.4.5).

Theory of operation.

    identify, ask the version ─► fetch reference data ─► real time: full state, then changes
                          └──── same version as held ────┘

The server ignores a client once the stream runs, so the answer to every trouble is to hang up
and begin again: a new version, a gap in the counter, a malformed message, 11 s of silence. The
next full state then makes good whatever was missed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from protocols.framing import Rejected
from protocols.hump import requests
from protocols.hump.fields import FieldReader
from protocols.hump.messages import Code, Message, MessageReader, ProtocolError
from protocols.hump.real_time import Report
from protocols.hump.reference import Reference
from protocols.hump.settings import Settings


@dataclass(frozen=True)
class ReferenceFetched:
    reference: Reference
    data: bytes


@dataclass(frozen=True)
class Reported:
    report: Report
    full: bool


class Client:
    def __init__(self, opened: int, settings: Settings, version_held: int | None) -> None:
        self._settings = settings
        self._version = version_held
        self._reader = MessageReader(settings)
        self._heard = opened
        self._outgoing = b""
        self._counter = -1
        self._awaited = Code.IDENTIFICATION
        self._streaming = False
        self._had_full_state = False
        self.messages = 0
        # The request for the version must be empty, so the identity goes first, by itself.
        self._ask(Code.IDENTIFICATION, requests.encode_request(None, settings))
        self._ask(Code.VERSION, b"")

    def to_send(self) -> bytes:
        outgoing, self._outgoing = self._outgoing, b""
        return outgoing

    def advance(self, time: int) -> None:
        if time - self._heard >= self._settings.silent_s * 1000:
            raise ProtocolError(f"no message for {self._settings.silent_s:g} s")

    def receive(self, time: int, data: bytes) -> Iterator[ReferenceFetched | Reported | Message]:
        """What the bytes told; a bare `Message` is one that is not understood.

        Raises `ProtocolError` when the connection must be opened afresh.
        """
        for message in self._reader.feed(data):
            if isinstance(message, Rejected):
                raise ProtocolError(f"not a message: {message.reason}")
            self._heard = time
            self.messages += 1
            if message.code == self._awaited:
                self._check_counter(message)
                yield from self._take(message)
            elif message.code != Code.IDENTIFICATION:  # a server may confirm it, or not
                if self._streaming and message.counter == (self._counter + 1) % 256:
                    self._counter = message.counter
                if message.data:
                    yield message

    def _take(self, message: Message) -> Iterator[ReferenceFetched | Reported]:
        if message.code == Code.VERSION:
            if FieldReader(message.data, self._settings).number() == self._version:
                self._ask_for(Code.REAL_TIME, requests.ALL_REAL_TIME_DATA)
            else:
                self._ask_for(Code.REFERENCE, requests.ALL_REFERENCE_DATA)
        elif message.code == Code.REFERENCE:
            reference = Reference.decode(message.data, self._settings)
            self._version = reference.version
            self._ask_for(Code.REAL_TIME, requests.ALL_REAL_TIME_DATA)
            yield ReferenceFetched(reference, message.data)
        else:
            self._streaming = True
            if message.data:
                report = Report.decode(message.data, self._settings)
                if report.version != self._version:
                    raise ProtocolError(f"the reference data is now version {report.version}")
                full, self._had_full_state = not self._had_full_state, True
                yield Reported(report, full)

    def _check_counter(self, message: Message) -> None:
        expected = (self._counter + self._streaming) % 256
        # The document does not say whether a keep-alive counts, so one may repeat the counter.
        if message.counter != expected and (message.data or message.counter != self._counter):
            raise ProtocolError(f"message counter {message.counter} where {expected} was due")
        self._counter = message.counter

    def _ask_for(self, code: Code, kinds: int) -> None:
        request = requests.DataRequest(kinds, tuple(self._settings.place_numbers))
        self._ask(code, requests.encode_request(request, self._settings))

    def _ask(self, code: Code, data: bytes) -> None:
        self._counter = (self._counter + 1) % 256
        self._awaited = code
        self._outgoing += Message(code, self._counter, data).encode(self._settings)
