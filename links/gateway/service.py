"""Runs every link that is set up, following changes to them without a restart."""

import asyncio
import logging
import os
import socket
from concurrent.futures import ThreadPoolExecutor

from django.db import Error, connection
from django.forms import model_to_dict

from links.addresses import parse_address
from links.gateway.inbox import Inbox
from links.gateway.line import Line
from links.gateway.streams import Stream
from links.gateway.tap import TAP
from links.gateway.transport import Transport
from links.models import Link
from links.registry import protocols
from links.s99.dispatch import dispatch_commands

_LOOK_EVERY_S = 1.0

_log = logging.getLogger(__name__)


def this_host() -> str:
    return (os.environ.get("CMU_HOST") or socket.gethostname())[:100]


async def run_gateway() -> None:
    """Until cancelled."""
    inbox, thread = Inbox(this_host()), ThreadPoolExecutor(1, "links")
    running: dict[str, asyncio.Task[None]] = {}
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(inbox.run())
        tasks.create_task(TAP.run())
        tasks.create_task(dispatch_commands())
        while True:
            wanted = await asyncio.get_running_loop().run_in_executor(thread, _links)
            if wanted is not None:
                for stale in running.keys() - wanted.keys():
                    running.pop(stale).cancel()
                for new in wanted.keys() - running.keys():
                    running[new] = tasks.create_task(_keep_open(wanted[new], inbox))
            await asyncio.sleep(_LOOK_EVERY_S)


def _links() -> dict[str, Link] | None:
    """This host's links, each under a description that changes when it does."""
    mine = Link.objects.filter(enabled=True, host__in=["", this_host()]).select_related("station")
    try:
        return {repr(model_to_dict(link)): link for link in mine}
    except Error:
        connection.close()
        return None  # the links stay as they are until the database is back


async def _keep_open(link: Link, inbox: Inbox) -> None:
    last_fault = ""

    def report(fault: str) -> None:
        nonlocal last_fault
        if fault.startswith("cannot") and fault != last_fault:
            _log.warning("Link %s %s", link.name, fault)
        inbox.tally(link).fault = last_fault = fault

    async def serve(stream: Stream) -> None:
        with inbox.connected(link, stream.peer) as opened:
            line = Line(link, stream, inbox, opened)
            line.count(connections=1)
            await protocol.converse(line)

    try:
        protocol = protocols()[link.protocol]
        address = parse_address(link.url, protocol.serial_defaults(link.options))
        transport = Transport(address, serve, report, link.allowed)
    except (KeyError, ValueError) as error:
        report(f"cannot be run as it is set up: {error}")
    else:
        await transport.run()
