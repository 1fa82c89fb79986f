"""Carrying out each kind of command: the exchanges that it takes, and what its replies mean."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from itertools import cycle, islice
from typing import Any

from links.s99.conversation import Conversation, wall_time
from links.s99.models import LoggerCommand
from protocols.s99.commands import (
    Command,
    CommandType,
    Pointer,
    Ports,
    Search,
    decode_clock,
    encode_clock,
    output_bank,
    refusal,
)
from protocols.s99.frames import EVERY_LOGGER
from protocols.s99.session import ATTEMPTS, Exchange
from runtime import clock

Kind = LoggerCommand.Kind
Replies = dict[int, dict[str, Any]]
"""What each logger said. One that refused has an `error`."""

DIRECTIONS = {"A": [1], "B": [2], "both": [1, 2]}
_MOST_ROUTES = 2


class CommandFailed(Exception):
    pass


@dataclass(frozen=True)
class Errand:
    """A claimed command, with all that the gateway needs to carry it out."""

    id: int
    kind: str
    arguments: Mapping[str, Any]
    logger: int
    ports: int
    routes: Sequence[Conversation]
    """Likeliest first."""
    zone_of: Callable[[int], tzinfo]

    async def carry_out(self) -> Replies:
        match self.kind:
            case Kind.LINK_CHECK:
                return _statuses(await self._ask(CommandType.LINK_CHECK))
            case Kind.ALL_INPUTS:
                return _statuses(await self._ask(CommandType.ALL_INPUTS))
            case Kind.MODEM_RESET:
                modems = bytes([sum(DIRECTIONS[self.arguments["direction"]])])
                return _statuses(await self._ask(CommandType.MODEM_RESET, modems))
            case Kind.READ_TIME:
                return await self._read_time()
            case Kind.WRITE_TIME:
                return await self._write_time()
            case Kind.SET_POINTER:
                return await self._set_pointer()
            case Kind.GET_OUTPUTS:
                return await self._get_outputs()
            case Kind.SET_OUTPUT:
                return await self._set_output()
        raise CommandFailed(f"this gateway does not know the command {self.kind}")

    async def _ask(self, type_: CommandType, data: bytes | Callable[[], bytes] = b"") -> Exchange:
        command = Command(type_, self.logger, data, self.ports)
        ask = self._ask_everyone if self.logger == EVERY_LOGGER else self._ask_one
        if not (outcome := await ask(command)).replies:
            raise CommandFailed("no answer")
        return outcome

    async def _ask_everyone(self, command: Command) -> Exchange:
        outcome = Exchange(command)
        for each in await asyncio.gather(*(route.ask(command) for route in self.routes)):
            outcome.replies |= each.replies
            outcome.answered |= each.answered
            outcome.round_trips |= each.round_trips
        return outcome

    async def _ask_one(self, command: Command) -> Exchange:
        """Each attempt goes one way only. Sent both ways at once, it would be obeyed twice."""
        ways = [
            (route, port)
            for route in self.routes[:_MOST_ROUTES]
            for port in Ports(route.ports & self.ports)
        ]
        ways.sort(key=lambda way: way[0].answered_by.get(self.logger) != way[1])
        for route, port in islice(cycle(ways), max(ATTEMPTS, len(ways))):
            outcome = await route.ask(replace(command, ports=port), attempts=1)
            if outcome.replies:
                route.answered_by[self.logger] = port
                return outcome
            route.answered_by.pop(self.logger, None)
        return Exchange(command)

    async def _read_time(self) -> Replies:
        exchange = await self._ask(CommandType.READ_TIME)
        replies = _statuses(exchange)
        for logger, reply in exchange.replies.items():
            # The logger is taken to have read its clock half way through the round trip.
            then = wall_time(exchange.answered[logger] - exchange.round_trips[logger] // 2)
            try:
                read = decode_clock(reply.data, self.zone_of(logger), then)
            except ValueError as error:
                replies[logger]["error"] = str(error)
            else:
                replies[logger]["drift_ms"] = read - then
        return replies

    async def _write_time(self) -> Replies:
        zone = self.zone_of(self.logger)
        written = await self._ask(CommandType.WRITE_TIME, lambda: encode_clock(clock.now(), zone))
        replies = _statuses(written)
        with suppress(CommandFailed):  # The clock is set even if it cannot be read back.
            for logger, reading in (await self._read_time()).items():
                replies[logger] = reading | replies.get(logger, {})
        return replies

    async def _set_pointer(self) -> Replies:
        """Of two ports, one may well be past the record already, so either is enough."""
        given, outcomes = self.arguments, []
        for port in DIRECTIONS[given["direction"]]:
            search = Search[given["search"].upper()]
            pointer = Pointer(port, given["serial"], given["packed_time"], self.logger, search)
            outcomes.append(_statuses(await self._ask(CommandType.SET_POINTER, pointer.encode())))
        return min(outcomes, key=lambda replies: "error" in replies[self.logger])

    async def _get_outputs(self) -> Replies:
        """A logger need have only eight outputs (§3.3), so the second bank may not answer."""
        banks = [await self._ask(CommandType.GET_OUTPUTS_1_TO_8)]
        with suppress(CommandFailed):
            banks.append(await self._ask(CommandType.GET_OUTPUTS_9_TO_16))
        replies: Replies = {}
        for first, bank in zip((1, 9), banks, strict=False):
            for logger, reply in bank.replies.items():
                known = replies.setdefault(logger, {"outputs": {}})
                known["outputs"] |= _outputs(first, reply.data[0])
        return replies

    async def _set_output(self) -> Replies:
        output, picked_up = self.arguments["output"], self.arguments["picked_up"]
        get, set_, bit = output_bank(output)
        before = (await self._ask(get)).replies[self.logger].data[0]
        wanted = before | bit if picked_up else before & ~bit
        replies = _statuses(await self._ask(set_, bytes([wanted])))
        after = (await self._ask(get)).replies[self.logger].data[0]
        replies[self.logger]["outputs"] = _outputs(1 if output <= 8 else 9, after)
        if bool(after & bit) != picked_up:
            replies[self.logger].setdefault("error", "the output did not change")
        return replies


def _statuses(exchange: Exchange) -> Replies:
    replies: Replies = {}
    for logger, reply in exchange.replies.items():
        replies[logger] = {"round_trip_ms": exchange.round_trips[logger]}
        if reason := refusal(reply):
            replies[logger]["error"] = reason
    return replies


def _outputs(first: int, bits: int) -> dict[str, bool]:
    return {str(first + bit): bool(bits >> bit & 1) for bit in range(8)}
