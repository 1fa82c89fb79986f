"""The CMU as server: checks who asks, and hands on their requests (§2.4.6, §2.4.7)."""

from __future__ import annotations

import hmac
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from protocols.framing import Rejected
from protocols.hump.fields import ByPlace, FieldReader, FieldWriter
from protocols.hump.maintenance import PlanEntry, Section
from protocols.hump.messages import Code, Message, MessageReader, ProtocolError
from protocols.hump.requests import Identity, InstructionRequest, PlanRequest
from protocols.hump.settings import Settings

LARGEST_REQUEST = 4096


@dataclass(frozen=True, slots=True)
class Question:
    """A request from a client whose password was right; None if it only said who it is."""

    client: str
    counter: int
    request: PlanRequest | InstructionRequest | None


class Server:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._reader = MessageReader(settings, LARGEST_REQUEST)
        self._client: str | None = None

    @property
    def identified(self) -> bool:
        return self._client is not None

    def receive(self, data: bytes) -> Iterator[Question]:
        """Raises `ProtocolError` when the connection must be closed."""
        for message in self._reader.feed(data):
            if isinstance(message, Rejected):
                raise ProtocolError(f"not a message: {message.reason}")
            yield self._read(message)

    def confirm(self, question: Question) -> bytes:
        return self._answer(Code.IDENTIFICATION, question, FieldWriter(self._settings))

    def answer_plan(self, question: Question, plan: ByPlace[PlanEntry]) -> bytes:
        fields = FieldWriter(self._settings)
        fields.by_place(plan, PlanEntry.write)
        return self._answer(Code.PLAN, question, fields)

    def answer_instruction(self, question: Question, sections: Sequence[Section]) -> bytes:
        fields = FieldWriter(self._settings)
        fields.each(sections, Section.write)
        return self._answer(Code.INSTRUCTION, question, fields)

    def _answer(self, code: Code, question: Question, fields: FieldWriter) -> bytes:
        return Message(code, question.counter, bytes(fields.data)).encode(self._settings)

    def _read(self, message: Message) -> Question:
        if message.code not in (Code.IDENTIFICATION, Code.PLAN, Code.INSTRUCTION):
            raise ProtocolError(f"request {message.code:#04x} is not served")
        # §2.4.1 asks for the identity once a connection; tables 27 and 30 put it in each request.
        if self._client is not None:
            try:
                return self._read_request(self._client, message, self._fields(message))
            except ProtocolError:
                pass
        fields = self._fields(message)
        self._client = self._admit(Identity.read(fields))
        return self._read_request(self._client, message, fields)

    def _fields(self, message: Message) -> FieldReader:
        return FieldReader(message.data, self._settings)

    def _admit(self, identity: Identity) -> str:
        settings = self._settings
        right = hmac.compare_digest(identity.password.encode(), settings.password.encode())
        if not (right and settings.password and settings.client in ("", identity.name)):
            raise ProtocolError("wrong name or password")
        return identity.name

    @staticmethod
    def _read_request(client: str, message: Message, fields: FieldReader) -> Question:
        request: PlanRequest | InstructionRequest | None = None
        if message.code == Code.PLAN:
            request = PlanRequest.read(fields)
        elif message.code == Code.INSTRUCTION:
            request = InstructionRequest.read(fields)
        if fields.remaining:
            raise ProtocolError(f"{fields.remaining} bytes too many in a request")
        return Question(client, message.counter, request)
