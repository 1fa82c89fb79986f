"""Readings as the S 99 records that a station's loggers would make of them."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from protocols.s99.bodies import Analog, Digital, Health
from protocols.s99.frames import EVERY_LOGGER, Message, encode_packet
from protocols.s99.records import FULL_SCALE_COUNT, INPUTS_PER_BLOCK
from simulator.network.logger import HEALTH_MS, Logger
from stations.plan import Plan
from stations.readings import Reading

_SNAPSHOT_MS = 34 * 60_000


class Telegram(NamedTuple):
    time: int
    network: str
    record: bytes

    @property
    def packet(self) -> bytes:
        return encode_packet(self.record)


class _Channels:
    def __init__(self, logger: Logger, network: str) -> None:
        self.logger, self.network = logger, network
        self.spoke = self.snapshot_due = 0

    def due(self) -> int:
        return min(self.spoke + HEALTH_MS, self.snapshot_due)


class Recorder:
    """Every logger of one station: a snapshot at the start and every 34 minutes, each change,
    and a health record after a quiet minute (S 99 Annexure A4)."""

    def __init__(self, plan: Plan, first_serial: int = 0) -> None:
        self._plan = plan
        self._loggers: list[_Channels] = []
        self._wiring: dict[str, tuple[_Channels, int]] = {}
        for each in plan.loggers:
            blocks = -(-max(each.digital, default=0) // INPUTS_PER_BLOCK)
            logger = Logger(each.id, plan.zone, blocks * INPUTS_PER_BLOCK, first_serial)
            self._loggers.append(channels := _Channels(logger, each.network))
            for channel, name in (*each.digital.items(), *each.analog.items()):
                self._wiring[name] = channels, channel
        self._started = False
        self._made: list[Telegram] = []

    def record(self, readings: Iterable[Reading], until: int | None = None) -> list[Telegram]:
        """The records for these readings, and for the quiet after them up to `until`."""
        for (time, stated), group in groupby(readings, lambda each: (each.time, each.stated)):
            if stated:
                self._state(time, list(group))
                continue
            self._keep_time(time)
            for reading in group:
                self._change(reading)
        if until is not None:
            self._keep_time(until)
        made, self._made = self._made, []
        return made

    def answer(self, network: str, command: Message, now: int) -> list[Message]:
        """The loggers' replies to a command. Records that it causes come with the next `record`."""
        replies = []
        for channels in self._loggers:
            addressed = command.destination in (channels.logger.id, EVERY_LOGGER)
            if addressed and channels.network == network:
                replies.append(channels.logger.serve(command, now))
                self._collect(channels, now)
        return [reply for reply in replies if reply]

    def _state(self, time: int, readings: list[Reading]) -> None:
        for _, name, value, _ in readings:
            if isinstance(value, bool) and name in self._wiring:
                channels, channel = self._wiring[name]
                picked_up = channels.logger.picked_up
                (picked_up.add if value else picked_up.discard)(channel)
        for channels in self._loggers:
            self._snapshot(channels, time, at_reset=True)
            channels.spoke = time
        self._started = True
        for reading in readings:
            if not isinstance(reading.value, bool):
                self._change(reading)

    def _change(self, reading: Reading) -> None:
        time, name, value, _ = reading
        if value is None or name not in self._wiring:
            return
        channels, channel = self._wiring[name]
        if isinstance(value, bool):
            channels.logger.record(time, Digital(channel, value))
        else:
            count = round(value / self._plan.supplies[name].full_scale * FULL_SCALE_COUNT)
            channels.logger.record(time, Analog(channel, min(count, FULL_SCALE_COUNT)))
        self._collect(channels, time)

    def _keep_time(self, now: int) -> None:
        while self._started and self._loggers:
            channels = min(self._loggers, key=_Channels.due)
            due = channels.due()
            if due > now:
                return
            if due == channels.snapshot_due:
                self._snapshot(channels, due, at_reset=False)
            else:
                channels.logger.record(due, Health())
                self._collect(channels, due)

    def _snapshot(self, channels: _Channels, time: int, *, at_reset: bool) -> None:
        channels.logger.snapshot(time, at_reset)
        channels.snapshot_due = time + _SNAPSHOT_MS
        self._collect(channels, time)

    def _collect(self, channels: _Channels, time: int) -> None:
        self._made += (Telegram(time, channels.network, each) for each in channels.logger.memory)
        if channels.logger.memory:
            channels.spoke = time
        channels.logger.memory.clear()


def packets(plan: Plan, readings: Iterable[Reading]) -> Iterator[bytes]:
    """The event packets that the station's loggers would send, in order."""
    return (telegram.packet for telegram in Recorder(plan).record(readings))
