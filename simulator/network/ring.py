"""Loggers joined in a ring, each passing on what its neighbours send (Annexure A1).

Span 0 joins the first logger's port A to the head end, and span n the last logger's port B.
"""

from collections import deque
from collections.abc import Sequence
from functools import partial

from protocols.s99.bodies import Modem
from protocols.s99.commands import REPLY
from protocols.s99.frames import EVERY_LOGGER
from protocols.s99.ring import DIRECTION_A, DIRECTION_B
from simulator.network.logger import Logger
from simulator.network.port import Port

DIRECTIONS = (DIRECTION_A, DIRECTION_B)
_OPPOSITE = {DIRECTION_A: DIRECTION_B, DIRECTION_B: DIRECTION_A}


class _Node:
    """A logger with its two ports, and the packets it holds for others."""

    def __init__(self, logger: Logger, buffer: int) -> None:
        self.logger, self._buffer = logger, buffer
        self._ports = {direction: Port(logger.id) for direction in DIRECTIONS}
        self._passing: dict[int, deque[bytes]] = {direction: deque() for direction in DIRECTIONS}

    @property
    def idle(self) -> bool:
        return not any(
            self._ports[way].unacknowledged
            or self._passing[way]
            or self.logger.pointers[way] < len(self.logger.memory)
            for way in DIRECTIONS
        )

    def receive(self, port: int, data: bytes, now: int) -> None:
        onward = _OPPOSITE[port]
        for message in self._ports[port].receive(data, now, partial(self._pass_on, onward)):
            mine = not message.type & REPLY and message.destination == self.logger.id
            if not mine:
                self._ports[onward].send(message)
            everyone = not message.type & REPLY and message.destination == EVERY_LOGGER
            if (mine or everyone) and (reply := self.logger.serve(message, now)):
                self._ports[port].send(reply)

    def transmit(self, port: int, now: int) -> bytes:
        if len(self._passing[_OPPOSITE[port]]) <= self._buffer // 2:
            self._ports[port].announce_room()
        return self._ports[port].transmit(now, partial(self._next_record, port))

    def _pass_on(self, port: int, record: bytes) -> bool:
        if room := len(self._passing[port]) < self._buffer:
            self._passing[port].append(record)
        return room

    def _next_record(self, port: int) -> bytes | None:
        passing = self._passing[port]
        return passing.popleft() if passing else self.logger.next_record(port)


class Ring:
    def __init__(self, loggers: Sequence[Logger], buffer: int = 200) -> None:
        self.loggers = list(loggers)
        self.cuts: set[int] = set()
        self._nodes = [_Node(logger, buffer) for logger in loggers]

    @property
    def idle(self) -> bool:
        """Whether every record has been acknowledged at both ends."""
        return all(node.idle for node in self._nodes)

    def cut(self, span: int, now: int, modems_notice: bool = True) -> None:
        self.cuts.add(span)
        if modems_notice:
            self._report_carrier(span, now)

    def heal(self, span: int, now: int, modems_notice: bool = True) -> None:
        self.cuts.discard(span)
        if modems_notice:
            self._report_carrier(span, now)

    def receive(self, end: int, data: bytes, now: int) -> None:
        """Take bytes from the head end, where direction A or direction B arrives."""
        span, node = (0, 0) if end == DIRECTION_A else (len(self._nodes), -1)
        if span not in self.cuts:
            self._nodes[node].receive(end, data, now)

    def advance(self, now: int) -> dict[int, bytes]:
        """Carry traffic once round each way, and return what reaches the head end."""
        for logger in self.loggers:
            logger.advance(now)
        size = len(self._nodes)
        return {
            DIRECTION_A: self._sweep(DIRECTION_A, [(at, at) for at in reversed(range(size))], now),
            DIRECTION_B: self._sweep(DIRECTION_B, [(at, at + 1) for at in range(size)], now),
        }

    def _sweep(self, direction: int, nodes_and_spans: list[tuple[int, int]], now: int) -> bytes:
        data = b""
        for at, span in nodes_and_spans:
            if data:
                self._nodes[at].receive(_OPPOSITE[direction], data, now)
            data = self._nodes[at].transmit(direction, now)
            if span in self.cuts:
                data = b""
        return data

    def _report_carrier(self, span: int, now: int) -> None:
        carrier = span not in self.cuts
        if span > 0:
            self.loggers[span - 1].record(now, Modem(DIRECTION_B, carrier))
        if span < len(self.loggers):
            self.loggers[span].record(now, Modem(DIRECTION_A, carrier))
