"""Receiving event packets: into the inbox, and only then acknowledged."""

from collections import defaultdict
from typing import TYPE_CHECKING

from links.s99.options import crc_of
from protocols.s99.framer import Framer
from protocols.s99.frames import acknowledge
from protocols.s99.records import RECORD_SIZE, split

if TYPE_CHECKING:
    from links.gateway.line import Line

_QUIET_S = 1.0


async def converse(line: "Line") -> None:
    framer = Framer(crc_of(line.link.options))
    while True:
        corrupt, skipped = framer.corrupt_frames, framer.skipped_bytes
        data = await line.read(_QUIET_S if framer.waiting else 60)
        records = (framer.feed(data) if data else framer.flush()).records
        line.count(
            packets=len(records) // RECORD_SIZE,
            corrupt_frames=framer.corrupt_frames - corrupt,
            skipped_bytes=framer.skipped_bytes - skipped,
        )
        await line.store(_by_logger(records))
        await line.write(acknowledge(records))


def _by_logger(records: bytes) -> dict[str, bytes]:
    if len(set(records[::RECORD_SIZE])) == 1:
        return {str(records[0]): records}
    sorted_out = defaultdict(list)
    for record in split(records):
        sorted_out[record[0]].append(record)
    return {str(logger): b"".join(own) for logger, own in sorted_out.items()}
