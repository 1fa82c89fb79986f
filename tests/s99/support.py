from datetime import datetime
from zoneinfo import ZoneInfo

from protocols.s99.bodies import Digital, encode_body
from protocols.s99.packed_time import pack_time
from protocols.s99.records import Record

INDIA = ZoneInfo("Asia/Kolkata")


def at(text, zone=INDIA):
    return round(datetime.fromisoformat(text).replace(tzinfo=zone).timestamp() * 1000)


NOON = at("2026-03-04 12:00")


def record(serial=0, body=None, time=NOON, logger=65):
    body = body or Digital(1, serial % 2 == 0)
    return Record(logger, serial % 0x10000, pack_time(time, INDIA), *encode_body(body)).encode()
