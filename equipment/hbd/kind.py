import asyncio

from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from equipment.conversation import Conversation, in_database
from equipment.hbd.api import CommandList
from equipment.hbd.commands import claim_command, record_outcome
from equipment.hbd.panel import dress, panel
from equipment.kinds import Kind
from links.addresses import LISTEN_ONLY
from protocols.hbd.capture import describe_capture
from protocols.hbd.line import LineMonitor
from protocols.hbd.settings import Settings
from protocols.hbd.switchboard import Switchboard

_LOOK_FOR_COMMANDS_S = 0.3

_TITLES = {
    "hbd-sensor-broken": gettext_noop("Train sensor broken"),
    "hbd-sensor-fallen": gettext_noop("Train sensor fallen"),
    "hbd-direction-error": gettext_noop("Train sensor direction error"),
    "hbd-communication-fault": gettext_noop("Sign not answering"),
    "hbd-unit-silent": gettext_noop("Interface unit silent"),
    "hbd-line-silent": gettext_noop("Sign line silent"),
    "hbd-sign-failed": gettext_noop("Sign failed"),
    "hbd-command-failed": gettext_noop("Command not carried out"),
    "hbd-led-chains": gettext_noop("LED chains dying"),
    "hbd-temperature": gettext_noop("Sign temperature"),
}


async def converse(conversation: Conversation, settings: Settings) -> None:
    if settings.role != "switchboard":
        monitor = LineMonitor(conversation.prefix, settings, conversation.logbook)
        await conversation.follow(monitor.receive, monitor.advance)
        return
    board = Switchboard(conversation.prefix, settings, conversation.logbook)

    def advance(now: int) -> bytes:
        outgoing = board.advance(now)
        for outcome in board.outcomes():
            conversation.enclose("outcome", [outcome.ticket, outcome.failure])
        return outgoing

    async def take_commands() -> None:
        while True:
            await asyncio.sleep(_LOOK_FOR_COMMANDS_S)
            if not board.busy and (
                claimed := await in_database(
                    claim_command, conversation.link.pk, settings.command_s
                )
            ):
                board.command(*claimed)

    await conversation.follow(board.receive, advance, take_commands())


def _serial(settings: Settings) -> dict[str, str]:
    return {"baud": "9600"} if settings.role == "switchboard" else {"baud": "1200", **LISTEN_ONLY}


HBD = Kind(
    name="hbd",
    title=_("Hot box indicator"),
    settings=Settings,
    converse=converse,
    describe_capture=describe_capture,
    panel=panel,
    alarm_title=_TITLES.get,
    dress=dress,
    serial=_serial,
    if_silent="Check the option role: the switchboard's line is 9600 baud, and a sign's 1200.",
    enclosures={"outcome": record_outcome},
    routes=[path("commands/", CommandList.as_view())],
)
