"""Loggers that connect to a CMU on this machine, and keep on until it has everything."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from protocols.s99.frames import Message
from simulator.network.port import Port
from simulator.simulation import Simulation
from simulator.telegrams import Recorder, Telegram

MEMORY = 2_000_000
"""Records that a logger keeps, oldest out first (S 99 §4.2.8)."""
_STEP_S = 0.1
_RECONNECT_S = 0.5
_BACKLOG_MS = 1_800_000
_CAUGHT_UP_MS = 1000


def wall_clock() -> int:
    return time.time_ns() // 1_000_000


class Uplink:
    """One TCP connection, made again whenever it is lost."""

    def __init__(
        self, port: int, owner: int, answer: Callable[[Message], Iterable[Message]]
    ) -> None:
        self._port, self._owner, self._answer = port, owner, answer
        self._waiting: deque[bytes] = deque(maxlen=MEMORY)
        self._line = Port(owner)
        self._writer: asyncio.StreamWriter | None = None

    @property
    def undelivered(self) -> int:
        return len(self._waiting) + len(self._line.unacknowledged)

    def send(self, records: Iterable[bytes] = ()) -> None:
        """Call it often, even with nothing new: it also repeats what is not acknowledged."""
        self._waiting.extend(records)
        if self._writer and not self._writer.is_closing():
            self._writer.write(self._line.transmit(wall_clock(), self._next_record))

    async def run(self) -> None:
        """Until cancelled."""
        while True:
            with suppress(OSError):
                reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
                try:
                    await self._converse(reader)
                finally:
                    self._writer.close()
                    self._waiting.extendleft(reversed(self._line.unacknowledged.values()))
                    self._line = Port(self._owner)
            await asyncio.sleep(_RECONNECT_S)

    async def _converse(self, reader: asyncio.StreamReader) -> None:
        self.send()
        while data := await reader.read(65536):
            for command in self._line.receive(data, wall_clock(), lambda record: True):
                for reply in self._answer(command):
                    self._line.send(reply)
            self.send()

    def _next_record(self) -> bytes | None:
        return self._waiting.popleft() if self._waiting else None


class Transmission:
    """Plays a simulation to a CMU: the past as fast as it is taken, then the present as it comes.

    `ports` are the CMU's listening ports for each network. Every record goes to all of them, as it
    goes both ways round a ring.
    """

    def __init__(self, simulation: Simulation, ports: Mapping[str, Sequence[int]]) -> None:
        self.records = 0
        self._simulation = simulation
        self._recorders: dict[str, Recorder] = {}
        self._uplinks: list[tuple[str, str, Uplink]] = []
        for code, station in simulation.stations.items():
            self._recorders[code] = Recorder(station.plan)
            owners = {each.network: each.id for each in reversed(station.plan.loggers)}
            for network, owner in owners.items():
                if not ports.get(network):
                    raise ValueError(f"no port is given for network {network!r} of {code}")
                answer = partial(self._answer, code, network)
                self._uplinks += (
                    (code, network, Uplink(port, owner, answer)) for port in ports[network]
                )

    @property
    def undelivered(self) -> int:
        return sum(uplink.undelivered for _, _, uplink in self._uplinks)

    async def run(self, until: int | None = None) -> None:
        """Return once all up to `until` is acknowledged; without it, go on until cancelled."""
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(uplink.run()) for _, _, uplink in self._uplinks]
            self._advance(self._simulation.now)
            while until is None or self._simulation.now < until or self.undelivered:
                present = min(wall_clock(), until or wall_clock())
                behind = present - self._simulation.now > _BACKLOG_MS
                step = 0 if behind and self.undelivered else _BACKLOG_MS
                self._advance(min(present, self._simulation.now + step))
                await asyncio.sleep(_STEP_S / 10 if behind else _STEP_S)
            for task in tasks:
                task.cancel()

    def record(self, until: int) -> dict[str, list[Telegram]]:
        """Run on, and return each station's new records instead of sending them."""
        return {
            code: self._recorders[code].record(readings, self._simulation.now)
            for code, readings in self._simulation.run(until).items()
        }

    def _advance(self, time: int) -> None:
        made = self.record(time)
        self.records += sum(map(len, made.values()))
        for code, network, uplink in self._uplinks:
            uplink.send(each.record for each in made[code] if each.network == network)

    def _answer(self, code: str, network: str, command: Message) -> list[Message]:
        """A logger that is still living through its past cannot say what the time is now."""
        now = self._simulation.now
        caught_up = wall_clock() - now < _CAUGHT_UP_MS
        return self._recorders[code].answer(network, command, now) if caught_up else []
