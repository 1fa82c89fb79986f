"""A capture of what a hump sends, as one JSON-ready record a message."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from typing import Any

from protocols.framing import MOST_KEPT, Record, describe_stream
from protocols.hump import catalogue
from protocols.hump.fields import FieldReader
from protocols.hump.messages import Code, Message, MessageReader, ProtocolError
from protocols.hump.monitor import show_value
from protocols.hump.real_time import OtherValue, Report, Situation
from protocols.hump.reference import Reference
from protocols.hump.requests import Identity, InstructionRequest, PlanRequest
from protocols.hump.settings import Settings


def describe_capture(chunks: Iterable[bytes], settings: Settings) -> Iterator[Record]:
    return describe_stream(MessageReader(settings), chunks, lambda each: _describe(each, settings))


def _describe(message: Message, settings: Settings) -> Record:
    known = message.code in tuple(Code)
    record: Record = {
        "message": Code(message.code).name.lower() if known else "unknown",
        "code": message.code,
        "counter": message.counter,
        "size": len(message.data),
    }
    if not message.data:
        return record | ({"keep_alive": True} if message.code == Code.REAL_TIME else {})
    try:
        return record | _describe_data(message, settings)
    except ProtocolError as error:
        return record | {"valid": False, "error": str(error)}


def _describe_data(message: Message, settings: Settings) -> Record:
    reader = FieldReader(message.data, settings)
    match message.code:
        case Code.VERSION:
            return {"version": reader.number()}
        case Code.REFERENCE:
            return _describe_blocks(Reference.decode(message.data, settings), settings)
        case Code.REAL_TIME:
            return _describe_blocks(Report.decode(message.data, settings), settings)
        # The hump's own requests. Its password is left out.
        case Code.IDENTIFICATION:
            return {"client": Identity.read(reader).name}
        case Code.PLAN:
            return {"client": Identity.read(reader).name} | asdict(PlanRequest.read(reader))
        case Code.INSTRUCTION:
            return {"client": Identity.read(reader).name} | asdict(InstructionRequest.read(reader))
    return {"data": message.data[:MOST_KEPT].hex()}


def _describe_blocks(data: Reference | Report, settings: Settings) -> Record:
    record: Record = {}
    for field in fields(data):
        value = getattr(data, field.name)
        if not isinstance(value, int):
            value = [
                {"place": place} | _describe_item(item, settings)
                for place, items in value.items()
                for item in items
            ]
        record[field.name] = value
    return record


def _describe_item(item: Any, settings: Settings) -> Record:
    record: Record = {name: getattr(item, name) for name in item.__slots__}
    if isinstance(item, OtherValue):
        record["value"] = show_value(item.value, settings)
    elif isinstance(item, Situation):
        term = catalogue.situation(item.situation)
        record |= {"name": term.english, "severity": term.severity or None}
    return record
