"""The records in which a logger speaks of itself: remembered for its page, and alarmed."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from links.s99.conditions import Conditions
from links.s99.memory import LoggerMemory
from links.s99.snapshots import note_snapshot
from protocols.s99 import bodies
from protocols.s99.packed_time import TICKS_PER_SECOND
from protocols.s99.records import FULL_SCALE_COUNT, RecordType
from protocols.sentence import Sentence
from runtime import clock
from stations.history import history_of
from stations.meaning import Channels, data_bytes
from stations.models import Source, Station
from stations.rows import Row

HOT, COOL_AGAIN = 60, 55
"""In °C. S 99 rates a logger's modems and converters to 70."""
DIRECTION_NAMES = {1: "A", 2: "B"}

_DIGITAL, _ANALOG = int(RecordType.DIGITAL), int(RecordType.ANALOG)
_CHATTERING = "relay-chattering"
_FAILURES_OF = {0x04: 0x02, 0x08: 0x06}
"""For each counter of packets received, the counter of those that failed."""
_FEWEST_FAILURES, _FAILING_SHARE = 10, 0.05
_MISMATCHES = {
    (True, False): Sentence(
        "The station file does not match {gear}: "
        "it scans {inputs} inputs, and the file wires input {last}."
    ),
    (False, True): Sentence(
        "The station file does not match {gear}: "
        "its analog channels are off, and the file wires some."
    ),
    (True, True): Sentence(
        "The station file does not match {gear}: "
        "it scans {inputs} inputs, and the file wires input {last}; "
        "its analog channels are off, and the file wires some."
    ),
}
"""By whether the logger scans too few inputs, and whether its analog channels are off."""


def read_diagnostics(
    station: Station | None,
    logger: Source,
    memory: LoggerMemory,
    new: Sequence[Row],
    conditions: Conditions,
) -> None:
    if memory.first is None:
        memory.first, memory.first_serial = new[0].time, new[0].serial
    reader = _Reader(station, logger, memory, conditions)
    for row in new:
        if row[3] != _DIGITAL and (row[3] != _ANALOG or row[4] == 0):
            reader.read(row.time, bodies.decode_body(row.type, data_bytes(row)))
    conditions.confirm_lasting(new[-1].time)


class _Reader:
    def __init__(
        self, station: Station | None, logger: Source, memory: LoggerMemory, conditions: Conditions
    ) -> None:
        self._station, self._logger, self._conditions = station, logger, conditions
        self._memory, self._name = memory, str(logger)

    def read(self, time: int, body: bodies.Body) -> None:
        match body:
            case bodies.Health():
                self._logger.punctual = True
            case bodies.Snapshot(block, _, at_reset):
                note_snapshot(self._logger, self._memory, time)
                if at_reset and block == 0:
                    self._restarted(time)
            case bodies.ChatterOn(channel):
                name = self._input(time, channel)
                text = Sentence(
                    "{gear} is chattering. Until it settles its state is unknown.", {"gear": name}
                )
                self._conditions.begins(_CHATTERING, name, time, text)
            case bodies.ChatterOff(channel):
                self._conditions.ends(_CHATTERING, self._input(time, channel), time)
            case bodies.Temperature(degrees):
                self._temperature(time, degrees - 256 * (degrees > 127))
            case bodies.Modem(port, carrier) if port in DIRECTION_NAMES:
                self._modem(time, port, carrier)
            case bodies.Configuration():
                self._configuration(time, body)
            case bodies.Counter():
                self._counter(time, body)
            case bodies.AnalogFault():
                self._analog_fault(time, body)
            case bodies.DigitalFault(code):
                figures = {"code": f"{code:06X}", "gear": self._name}
                text = Sentence("Fault sequence {code} was reported by {gear}.", figures)
                self._conditions.happened("logger-fault", self._name, time, text, confirmed=True)
            case bodies.TimeDifference(chip_ahead, ticks):
                ms = ticks * 1000 // TICKS_PER_SECOND
                self._remember("chip", time, ms=ms if chip_ahead else -ms)
            case bodies.TimeWrite():
                self._remember("clock_set", time)

    def _remember(self, name: str, time: int, **said: Any) -> None:
        known = self._memory.said
        if time >= known.get(name, {}).get("time", 0):
            known[name] = {"time": time, **said}

    def _channels(self, time: int) -> Channels:
        wired = history_of(self._station).era_at(time).wiring.sources if self._station else {}
        return wired.get(self._logger.pk, Channels())

    def _input(self, time: int, channel: int) -> str:
        return self._channels(time).digital.get(channel) or f"input {channel} of {self._name}"

    def _restarted(self, time: int) -> None:
        self._remember("restart", time)
        for name in self._conditions.standing(_CHATTERING):
            self._conditions.ends(_CHATTERING, name, time)
        if time > (self._memory.first or time) + clock.SECOND:
            text = Sentence("There was a restart of {gear}.", {"gear": self._name})
            self._conditions.happened("logger-restarted", self._name, time, text)

    def _temperature(self, time: int, degrees: int) -> None:
        self._remember("temperature", time, degrees=degrees)
        if degrees >= HOT:
            figures = {"gear": self._name, "degrees": str(degrees)}
            text = Sentence("The temperature of {gear} has reached {degrees} °C.", figures)
            self._conditions.begins("logger-hot", self._name, time, text)
        elif degrees <= COOL_AGAIN:
            self._conditions.ends("logger-hot", self._name, time)

    def _modem(self, time: int, port: int, carrier: bool) -> None:
        self._remember(f"modem {port}", time, carrier=carrier)
        gear = f"modem {DIRECTION_NAMES[port]} of {self._name}"
        if carrier:
            self._conditions.ends("modem-carrier-lost", gear, time)
        else:
            figures = {"direction": DIRECTION_NAMES[port], "logger": self._name}
            text = Sentence("No carrier at modem {direction} of {logger}.", figures)
            self._conditions.begins("modem-carrier-lost", gear, time, text)

    def _configuration(self, time: int, told: bodies.Configuration) -> None:
        self._remember("configuration", time, **asdict(told))
        channels = self._channels(time)
        last = max(channels.digital, default=0)
        too_few = 0 < (told.digital_inputs or 0) < last
        analog_off = bool(channels.analog) and not told.analog_enabled
        if mismatch := _MISMATCHES.get((too_few, analog_off)):
            figures = {"gear": self._name, "inputs": str(told.digital_inputs), "last": str(last)}
            text = Sentence(mismatch.wording, figures)
            self._conditions.begins("logger-configuration", self._name, time, text, confirmed=True)
        else:
            self._conditions.ends("logger-configuration", self._name, time)

    def _counter(self, time: int, counter: bodies.Counter) -> None:
        self._remember(f"counter {counter.number}", time, count=counter.count)
        failures = self._memory.said.get(f"counter {_FAILURES_OF.get(counter.number)}")
        if not failures or abs(failures["time"] - time) > clock.MINUTE:
            return
        if failures["count"] >= max(_FEWEST_FAILURES, _FAILING_SHARE * counter.count):
            gear = f"direction {counter.name[-1]} of {self._name}"
            text = Sentence(
                "{failed} packets failed and {received} were received "
                "in direction {direction} of {logger}.",
                {
                    "failed": str(failures["count"]),
                    "received": str(counter.count),
                    "direction": counter.name[-1],
                    "logger": self._name,
                },
            )
            self._conditions.happened("line-errors", gear, time, text)

    def _analog_fault(self, time: int, fault: bodies.AnalogFault) -> None:
        """Momentary: whether the supply has failed, and for how long, is for the rules to say."""
        if wired := self._channels(time).analog.get(fault.channel):
            gear, level = wired[0], f"{fault.count * wired[1]:.1f} V"
        else:
            gear = f"analog channel {fault.channel} of {self._name}"
            level = f"{fault.count / FULL_SCALE_COUNT:.0%} of full scale"
        side = "above" if fault.too_high else "below"
        figures = {"gear": gear, "side": side, "level": level}
        text = Sentence("{gear} went {side} the limit set in the logger, to {level}.", figures)
        self._conditions.happened("analog-limit", gear, time, text)
