"""The `loggers`, `inputs` and `supplies` sections: what is measured, and on which channel."""

import re

from stations.plan import SUPPLY_LOADS, Logger, Supply, name_key
from stations.station_file.fields import Field, Names

MAX_LOGGERS = 64
_DIGITAL_CHANNELS = range(1, 4097)
_ANALOG_CHANNELS = range(1, 97)
_LOGGER_IDS = range(1, 255)

_FULL_SCALE = {6: 10, 12: 25, 18: 50, 24: 50, 60: 90, 110: 170, 230: 330}
"""Nominal voltage to the voltage reported as 4095 (S 99 Annexure A4)."""
_LIMITS = {(60, "DC"): (55.0, 69.0), (24, "DC"): (22.5, 28.0)}
"""Where S 99 §4.2.3 differs from ±10%."""


def read_supply(name: str, field: Field) -> Supply | None:
    keys = field.record("nominal", "feeds", "min", "max", "full_scale", "standby")
    feeds = tuple(load for one in keys["feeds"].each() if (load := one.choice(SUPPLY_LOADS)))
    low, high, scale = (keys[key].number(0, 100_000) for key in ("min", "max", "full_scale"))
    text = keys["nominal"].required().text()
    if text is None:
        return None
    match = re.fullmatch(r"([1-9][0-9]{0,4}(?:\.[0-9]+)?)\s*V?\s*(AC|DC)", text.upper())
    if not match:
        keys["nominal"].refuse(f"must be like '110 AC' or '24 DC', not {text!r}")
        return None
    volts, current = float(match[1]), match[2]
    usual = _LIMITS.get((round(volts), current), (round(volts * 0.9, 3), round(volts * 1.1, 3)))
    low, high = usual[0] if low is None else low, usual[1] if high is None else high
    if low >= high:
        field.refuse(f"min ({low:g}) must be below max ({high:g})")
    scale = scale or next((top for card, top in _FULL_SCALE.items() if volts <= card), None)
    if scale is None:
        field.refuse(f"S 99 gives no range for {text}; add `full_scale`")
        return None
    return Supply(
        name=name, nominal=volts, current=current, min=low, max=high, full_scale=scale, feeds=feeds,
        standby=keys["standby"].flag(),
    )  # fmt: skip


class Wiring:
    """Reads the inputs, and sees that none is wired twice."""

    def __init__(self, supplies: Names) -> None:
        self.digital: list[str] = []
        self._supplies = supplies
        self._lines: dict[str, int] = {}

    def loggers(self, section: Field) -> tuple[Logger, ...]:
        loggers: dict[tuple[str, int], Logger] = {}
        if len(section.each()) > MAX_LOGGERS:
            section.refuse(f"a station may have at most {MAX_LOGGERS} loggers")
        for field in section.each():
            keys = field.record("id", "network", "digital", "analog")
            digital = self._channels(keys["digital"], _DIGITAL_CHANNELS, analog=False)
            analog = self._channels(keys["analog"], _ANALOG_CHANNELS, analog=True)
            text, network = keys["id"].required().text(), keys["network"].required().text()
            number = text and _whole_number(keys["id"], text, _LOGGER_IDS)
            if not number or not network:
                continue
            network = network.lower()
            if (network, number) in loggers:
                keys["id"].refuse(f"logger {number} is on network {network!r} twice")
            loggers[network, number] = Logger(number, network, digital, analog)
        return tuple(loggers.values())

    def other_inputs(self, section: Field) -> tuple[str, ...]:
        return tuple(name for one in section.each() if (name := self._input(one, analog=False)))

    def _channels(self, section: Field, allowed: range, *, analog: bool) -> dict[int, str]:
        channels: dict[int, str] = {}
        for key, field in section.entries().items():
            channel, name = _whole_number(field, key, allowed), self._input(field, analog=analog)
            if channel in channels:
                field.refuse(f"channel {channel} is given twice")
            if channel and name:
                channels[channel] = name
        return channels

    def _input(self, field: Field, *, analog: bool) -> str | None:
        name = field.reference(self._supplies) if analog else field.text()
        if name is None:
            return None
        key = name_key(name)
        if key in self._lines:
            field.refuse(f"input {name!r} is already wired on line {self._lines[key]}")
        elif not analog and key in self._supplies.spellings:
            field.refuse(f"{name!r} is a supply, so it cannot also be a relay")
        self._lines.setdefault(key, field.node.line)
        if not analog:
            self.digital.append(name)
        return name


def _whole_number(field: Field, text: str, allowed: range) -> int | None:
    if re.fullmatch(r"[0-9]{1,9}|0[xX][0-9a-fA-F]{1,4}", text):
        number = int(text, 16 if "x" in text.lower() else 10)
        if number in allowed:
            return number
    field.refuse(f"{text[:20]!r} must be a whole number from {allowed[0]} to {allowed[-1]}")
    return None
