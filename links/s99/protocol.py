from collections.abc import Iterable
from typing import Any

import links.s99.tasks  # noqa: F401 (it listens for alarms in every process)
from links.registry import LinkProtocol, Options
from links.s99.conversation import converse
from links.s99.digest import digest
from links.s99.options import settings_of
from protocols.s99.capture import decode_capture


def _decode(capture: bytes, options: Options) -> Iterable[dict[str, Any]]:
    return decode_capture(capture, settings_of(options).crc)


def _if_silent(options: Options) -> str:
    if options.get("poll"):
        return f"Nothing answers polls to {options['poll']}: check the option poll."
    return "An FEP or a stand-alone logger speaks only when asked: try poll=fep, or its id."


S99 = LinkProtocol(
    name="s99",
    title="Data loggers (IRS:S 99)",
    converse=converse,
    digest=digest,
    decode=_decode,
    check_options=settings_of,
    alternatives=[{"crc": None, "crc_table": None}],
    if_silent=_if_silent,
)
