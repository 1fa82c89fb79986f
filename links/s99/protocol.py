from collections.abc import Iterable
from typing import Any

from links.registry import LinkProtocol, Options
from links.s99.conversation import converse
from links.s99.digest import digest
from links.s99.options import crc_of
from protocols.s99.capture import decode_capture


def _decode(capture: bytes, options: Options) -> Iterable[dict[str, Any]]:
    return decode_capture(capture, crc_of(options))


S99 = LinkProtocol(
    name="s99",
    title="Data loggers (IRS:S 99)",
    converse=converse,
    digest=digest,
    decode=_decode,
    check_options=crc_of,
)
