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
from links.gateway.traffic import Traffic
from links.gateway.transport import PORT_DIED, Transport
from links.gateway.watch import watch_links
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
    traffic: dict[str, Traffic] = {}
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(inbox.run())
        tasks.create_task(TAP.run())
        tasks.create_task(dispatch_commands())
        tasks.create_task(watch_links(this_host(), traffic))
        while True:
            wanted = await asyncio.get_running_loop().run_in_executor(thread, _links)
            if wanted is not None:
                for stale in running.keys() - wanted.keys():
                    running.pop(stale).cancel()
                    del traffic[stale]
                for new in wanted.keys() - running.keys():
                    traffic[new] = Traffic(wanted[new])
                    running[new] = tasks.create_task(_keep_open(traffic[new], inbox))
            await asyncio.sleep(_LOOK_EVERY_S)


def _links() -> dict[str, Link] | None:
    """This host's links, each under a description that changes when it does."""
    mine = Link.objects.filter(enabled=True, host__in=["", this_host()]).select_related("station")
    try:
        return {repr(model_to_dict(link)): link for link in mine}
    except Error:
        connection.close()
        return None  # the links stay as they are until the database is back


async def _keep_open(traffic: Traffic, inbox: Inbox) -> None:
    link = traffic.link

    def report(fault: str) -> None:
        if fault.startswith(("cannot", PORT_DIED)) and fault != traffic.fault:
            _log.warning("Link %s %s", link.name, fault)
        if fault.startswith(PORT_DIED):
            traffic.port_died = fault
        inbox.tally(link).fault = traffic.fault = fault

    async def serve(stream: Stream) -> None:
        with inbox.connected(link, stream.peer) as opened:
            line = Line(link, stream, inbox, opened, traffic)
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
