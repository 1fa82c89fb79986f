"""The gateway's end of the command queue. Whichever gateway claims a command alone sends it."""

import asyncio
import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import tzinfo

from django.db import Error, IntegrityError, connection, transaction

from links.s99.conversation import Conversation, open_conversations
from links.s99.loggers import loggers, zone_of
from links.s99.models import LoggerCommand
from links.s99.outcomes import PATIENCE, SURVEY, finish
from links.s99.procedures import CommandFailed, Errand, Replies
from protocols.s99.frames import EVERY_LOGGER
from runtime import clock

State = LoggerCommand.State

_LOOK_EVERY_S = 0.25
_HEAD_START = 2 * clock.SECOND
"""For a gateway that has heard the logger, over one that merely has a link to its network."""

_log = logging.getLogger(__name__)


async def dispatch_commands() -> None:
    """Until cancelled."""
    loop, thread = asyncio.get_running_loop(), ThreadPoolExecutor(1, "commands")

    async def run(errand: Errand) -> None:
        await loop.run_in_executor(thread, _finish, errand.id, *await _attempt(errand))

    async with asyncio.TaskGroup() as errands:
        while True:
            if conversations := list(open_conversations()):
                for errand in await loop.run_in_executor(thread, claim, conversations):
                    errands.create_task(run(errand))
            await asyncio.sleep(_LOOK_EVERY_S)


def claim(open_: Sequence[Conversation]) -> list[Errand]:
    """Take the oldest waiting command of each logger that these conversations can reach."""
    errands: list[Errand] = []
    queued = LoggerCommand.objects.filter(
        state=State.QUEUED,
        network__in={each.network for each in open_},
        requested_at__gt=clock.now() - PATIENCE,
    )
    try:
        passed = set()
        for command in queued.select_related("logger").order_by("pk"):
            if command.logger_id and command.logger_id in passed:
                continue
            passed.add(command.logger_id)
            if (errand := _errand(command, open_)) and _take(command):
                errands.append(errand)
    except Error:
        connection.close()
    return errands


def _errand(command: LoggerCommand, open_: Sequence[Conversation]) -> Errand | None:
    logger = int(command.logger.address) if command.logger else EVERY_LOGGER
    routes = [
        each
        for each in open_
        if each.network == command.network
        and each.ports & command.ports
        and (each.steers or command.purpose != SURVEY)
    ]
    routes.sort(key=lambda each: each.heard.get(logger, 0), reverse=True)
    if not routes:
        return None
    unheard = command.logger and logger not in routes[0].heard
    if unheard and clock.now() - command.requested_at < _HEAD_START:
        return None
    zones = {int(each.address): zone_of(each) for each in loggers(command.network)}

    def zone(id: int) -> tzinfo:
        return zones.get(id) or next(iter(zones.values()), zone_of(None))

    return Errand(command.pk, command.kind, command.arguments, logger, command.ports, routes, zone)


def _take(command: LoggerCommand) -> bool:
    still_queued = LoggerCommand.objects.filter(pk=command.pk, state=State.QUEUED)
    try:
        with transaction.atomic():
            return bool(still_queued.update(state=State.SENT, changed_at=clock.now()))
    except IntegrityError:
        return False  # The logger is busy with an earlier command.


async def _attempt(errand: Errand) -> tuple[Replies, str]:
    try:
        async with asyncio.timeout(PATIENCE / clock.SECOND):
            return await errand.carry_out(), ""
    except CommandFailed as error:
        return {}, str(error)
    except TimeoutError:
        return {}, "the network's buffer stayed full"
    except Exception as error:  # One command must not stop the gateway.
        _log.exception("Command %s failed", errand.id)
        return {}, repr(error)


def _finish(command_id: int, replies: Replies, error: str) -> None:
    try:
        finish(command_id, replies, error)
    except Exception:
        _log.exception("The outcome of command %s was not stored", command_id)
        connection.close()
