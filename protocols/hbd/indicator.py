"""What the packets mean: an indicator's inputs and faults, whichever channel told of them.

Inputs and gear start with the unit's name: `HBD1 LEFT SIGN LIT`, `HBD1 LEFT SENSOR`. What is
heard on a line has inputs of its own, `HBD1 LEFT LINE SIGN LIT`, since a line can go unheard
while the switchboard does not. The gear is the same, so one fault is one alarm.
"""

from __future__ import annotations

from protocols.hbd import packets
from protocols.hbd.settings import Settings
from protocols.logbook import Logbook
from protocols.sentence import Sentence

_SENSOR_ALARMS = {
    "broken": ("hbd-sensor-broken", Sentence("{gear}: train sensor broken")),
    "fallen": ("hbd-sensor-fallen", Sentence("{gear}: train sensor has fallen from the rail")),
    "direction error": (
        "hbd-direction-error",
        Sentence("{gear}: train sensor cannot tell the direction"),
    ),
}
_SIGN_FLAGS = {"FLASHING": packets.FLASH, "TESTING": packets.LAMP_TEST}
_HYSTERESIS_C = 2


class Indicator:
    def __init__(self, name: str, settings: Settings, logbook: Logbook) -> None:
        self._name = name
        self._settings = settings
        self._logbook = logbook

    def gear(self, target: str) -> str:
        part = packets.TARGETS[target].upper()
        return f"{self._name} {part}" + ("" if target == packets.SOUNDER else " SIGN")

    def hear(self, time: int, report: packets.Packet) -> None:
        """Take a report of tables 4 to 6."""
        match report:
            case packets.SounderReport(sounding):
                self._logbook.note(time, f"{self._name} SOUNDER", sounding)
            case packets.SensorReport(train, left, right):
                self._logbook.note(time, f"{self._name} TRAIN", train)
                self._hear_sensor(time, packets.LEFT, left)
                self._hear_sensor(time, packets.RIGHT, right)
            case packets.SignReport(side, mode, failed, chains):
                self.answering(time, side, mode != packets.NO_ANSWER)
                if mode != packets.NO_ANSWER:
                    self._hear_sign(time, side, mode, failed, chains)

    def hear_line(self, time: int, side: str, report: packets.LineReport) -> None:
        self.answering(time, side, True)
        self._hear_sensor(time, side, report.sensor)
        failed = report.failed_off if report.mode == packets.OFF else report.failed_on
        self._hear_sign(time, side, report.mode, failed, report.chains)
        self._hear_temperature(time, side, report.temperature)

    def answering(self, time: int, side: str, answering: bool) -> None:
        unit = self._unit(side)
        text = Sentence("{gear}: no communication with the control unit", {"gear": unit})
        self._logbook.fault(time, "hbd-communication-fault", unit, None if answering else text)
        if not answering:
            self.lose(time, side)

    def lose(self, time: int, side: str) -> None:
        self._logbook.lose(time, f"{self._inputs(side)} ")

    def _hear_sensor(self, time: int, side: str, letter: str) -> None:
        self.answering(time, side, letter != packets.NO_ANSWER)
        if letter == packets.NO_ANSWER:
            return
        sensor, gear = f"{self._inputs(side)} SENSOR", f"{self._unit(side)} SENSOR"
        state = packets.SENSOR_STATES.get(letter)
        if state in ("entry", "exit") and self._logbook.value(sensor) != state:
            self._logbook.remark(time, f"Train {state} at the {packets.TARGETS[side]} sensor")
        self._logbook.note(time, sensor, state or f"unknown code {letter}")
        for flag in ("entry", "exit", *_SENSOR_ALARMS):
            name = f"{sensor} {flag.upper()}"
            self._logbook.note(time, name, None if state is None else state == flag)
        for faulty, (alarm, text) in _SENSOR_ALARMS.items() if state else ():
            said = Sentence(text.wording, {"gear": gear})
            self._logbook.fault(time, alarm, gear, said if state == faulty else None)

    def _hear_sign(
        self, time: int, side: str, mode: str, failed: bool, chains: packets.Chains
    ) -> None:
        sign, gear, known = f"{self._inputs(side)} SIGN", self.gear(side), mode in packets.MODES
        self._logbook.note(time, sign, packets.MODES.get(mode, f"unknown code {mode}"))
        self._logbook.note(time, f"{sign} LIT", mode != packets.OFF if known else None)
        for flag, letter in _SIGN_FLAGS.items():
            self._logbook.note(time, f"{sign} {flag}", mode == letter if known else None)
        self._logbook.note(time, f"{sign} FAILED", failed)
        trouble = Sentence("{gear} has a dark point", {"gear": gear})
        if mode == packets.OFF:
            trouble = Sentence("{gear} stays lit when switched off", {"gear": gear})
        self._logbook.fault(time, "hbd-sign-failed", gear, trouble if failed else None)
        # A sign that is off counts no chains, which says nothing of their health.
        if known and mode != packets.OFF:
            for point, working in enumerate(chains, 1):
                self._logbook.note(time, f"{sign} POINT {point} CHAINS", float(working))
                self._judge_chains(time, f"{gear} POINT {point}", working)

    def _judge_chains(self, time: int, point: str, working: int) -> None:
        settings = self._settings
        figures = {"gear": point, "working": str(working), "all": str(settings.chains)}
        text = Sentence("{gear}: {working} of {all} LED chains working", figures)
        self._logbook.fault(
            time,
            "hbd-led-chains",
            point,
            text if working < settings.chains else None,
            confirmed=working < settings.fewest_chains,
        )

    def _hear_temperature(self, time: int, side: str, degrees: int) -> None:
        unit, coldest, hottest = self._unit(side), self._settings.coldest, self._settings.hottest
        self._logbook.note(time, f"{self._inputs(side)} TEMPERATURE", float(degrees))
        if not coldest <= degrees <= hottest:
            text = Sentence(
                "{gear}: control unit at {degrees} °C, outside {coldest} to {hottest} °C",
                {
                    "gear": unit,
                    "degrees": str(degrees),
                    "coldest": str(coldest),
                    "hottest": str(hottest),
                },
            )
            self._logbook.fault(time, "hbd-temperature", unit, text)
        elif coldest + _HYSTERESIS_C <= degrees <= hottest - _HYSTERESIS_C:
            self._logbook.fault(time, "hbd-temperature", unit, None)

    def _unit(self, side: str) -> str:
        return f"{self._name} {packets.TARGETS[side].upper()}"

    def _inputs(self, side: str) -> str:
        return self._unit(side) + ("" if self._settings.role == "switchboard" else " LINE")
