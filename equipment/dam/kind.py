import asyncio
import sys
from collections.abc import Mapping
from functools import partial

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from equipment.conversation import Conversation, in_database
from equipment.dam.panel import panel
from equipment.dam.sheet import BIT_SHEET, allocated_bits
from equipment.kinds import Kind
from links.addresses import LISTEN_ONLY, SerialAddress, TcpAddress, parse_address
from links.gateway.streams import Stream
from links.gateway.transport import Transport
from protocols.dam.allocation import Bit
from protocols.dam.capture import describe_capture
from protocols.dam.monitor import Monitor
from protocols.dam.settings import Direction, Settings
from runtime import clock

_LOOK_AT_SHEET_S = 2

_TITLES = {
    "dam-scan-fail": gettext_noop("Scan fail"),
    "dam-receive-fault": gettext_noop("Receive fault"),
    "dam-system-alarm": gettext_noop("Remote control system alarm"),
    "dam-receiver-not-ok": gettext_noop("Receiver OK off"),
    "dam-link-fault": gettext_noop("Remote control link fault"),
}


async def converse(conversation: Conversation, settings: Settings) -> None:
    link, logbook = conversation.link, conversation.logbook
    addresses = {settings.direction: parse_address(link.url, _serial(settings))}
    if settings.controls_url:
        addresses["controls"] = _controls_address(settings)
    marking = [d for d, at in addresses.items() if isinstance(at, SerialAddress) and at.mark]
    bits = await in_database(allocated_bits, link.pk)
    monitor = Monitor(conversation.prefix, clock.now(), settings, logbook, marking)
    monitor.allocate(clock.now(), bits)
    conversation.complete_to = monitor.horizon

    async def hear_controls(stream: Stream) -> None:
        await conversation.listen(stream.read, partial(monitor.receive, direction="controls"))

    def report(fault: str) -> None:
        if fault:
            logbook.oddity(clock.now(), f"Controls pair: {fault}")

    chores = [_follow_sheet(link.pk, monitor, bits)]
    if settings.controls_url:
        chores.append(Transport(addresses["controls"], hear_controls, report, link.allowed).run())
    await conversation.follow(monitor.receive, monitor.advance, *chores)


async def _follow_sheet(link_id: int, monitor: Monitor, bits: list[Bit]) -> None:
    while True:
        await asyncio.sleep(_LOOK_AT_SHEET_S)
        if (newest := await in_database(allocated_bits, link_id)) != bits:
            bits = newest
            monitor.allocate(clock.now(), bits)


def _serial(settings: Settings, direction: Direction | None = None) -> Mapping[str, str]:
    mark = sys.platform != "win32" and settings.marked is not False
    parity = settings.parity(direction or settings.direction)
    return {"baud": "1200", "parity": parity, "mark": str(int(mark)), **LISTEN_ONLY}


def _controls_address(settings: Settings) -> TcpAddress | SerialAddress:
    try:
        return parse_address(settings.controls_url, _serial(settings, "controls"))
    except ValueError as error:
        raise ValueError(f"option controls_url: {error}") from None


DAM = Kind(
    name="dam",
    title=_("DAM remote control"),
    settings=Settings,
    converse=converse,
    describe_capture=describe_capture,
    panel=panel,
    alarm_title=_TITLES.get,
    serial=_serial,
    check=lambda settings: settings.controls_url and _controls_address(settings),
    sheets=[BIT_SHEET],
)
