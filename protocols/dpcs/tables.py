"""The data of messages D and S (tables 1 to 4), in real units.

Tables 1 and 3 add up to 20 and 38 bytes where §3 says 15 and 35, so a field is read if the
data is long enough to hold it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

Values = dict[str, bool | float]


@dataclass(frozen=True)
class Flags:
    """Flag names from bit 0 up; `-` is a spare bit."""

    size: int
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Measure:
    """A number whose real value is (raw - offset) × resolution."""

    size: int
    name: str
    unit: str = ""
    resolution: float = 1.0
    offset: int = 0
    dead_band: float = 0.0
    """The least change worth storing."""
    most: int = 0xFFFF
    """The top of the raw range that the tables give."""


Table = tuple[Flags | Measure, ...]


def _flags(names: str, size: int = 1) -> Flags:
    return Flags(size, tuple(names.split()))


def _pressure(name: str) -> Measure:
    return Measure(2, name, "kg/cm²", 3 / 5884, dead_band=0.05, most=11_000)


_TRAIN_LINES_AND_BRAKES: Table = (
    Measure(2, "db_percent", "%", 1 / 64, dead_band=1, most=6400),
    _flags("- alarm d_valve - - generator_field c_valve forward"),
    _flags("reverse wheel_slip - b_valve - te_limiting a_valve engine_run"),
    _flags("db_setup aebmu - brake_warning db_excitation - manual_sand air_comp_sync"),
    Flags(1),
    _pressure("er_pressure"),
    _pressure("bp_pressure"),
    _pressure("bc_pressure"),
    Flags(4),
)

DRIVE: Table = (
    _flags(
        "emergency_brake penalty_brake bail_off - brake_pipe_cut_out - ccb_disabled"
        " direct_brake_disabled"
    ),
    _flags("- crew_active locked_wheel fire pcs_dropped"),
    *_TRAIN_LINES_AND_BRAKES,
    Measure(2, "crew_message"),
)

STATUS: Table = (
    _flags("emergency_brake penalty_brake bail_off - brake_pipe_cut_out"),
    _flags(
        "auto_flasher crew_active locked_wheel fire pcs_dropped air_flow_sensor_ok"
        " engine_shut_down sand_alarm"
    ),
    *_TRAIN_LINES_AND_BRAKES,
    Measure(2, "mr_pressure", "kg/cm²", 1 / 167, 819, dead_band=0.1),
    Measure(2, "speed", "km/h", 1 / 64, dead_band=1),
    Measure(1, "notch", most=8),
    Flags(1),
    Measure(2, "grid_power", "kW", 0.25, dead_band=20),
    _flags(
        "engine_off engine_running handle_idle motoring dynamic_brake coasting cranking air_brake"
        " gen_field_request work_on_electric_brake work_on_power propulsion work_on_propulsion"
        " propulsion_request low_idle cranking_started",
        size=2,
    ),
    _flags(
        "lubrication_start turbo_pump_on fuel_pump_on agfb_on independent_brake_applied"
        " emergency_brake_applied vcd_mu vcd_x memory_freeze",
        size=2,
    ),
    Measure(2, "tractive_effort", "kN", 10 / 32, 2048, dead_band=5),
    Measure(2, "air_flow", "l/min", dead_band=5),
    Measure(2, "train_line_13", "V", 1 / 40, dead_band=1),
    Measure(2, "battery_current", "A", 1 / 5, 2047, dead_band=5),
)

MEASURES = {field.name: field for field in (*DRIVE, *STATUS) if isinstance(field, Measure)}
FLAG_NAMES = tuple(
    dict.fromkeys(
        name
        for field in (*DRIVE, *STATUS)
        if isinstance(field, Flags)
        for name in field.names
        if name != "-"
    )
)
FIELD_NAMES = (*MEASURES, *FLAG_NAMES)

# Message D has no notch: it carries the governor's solenoid valves, which an EMD throttle sets
# like this. Notch 1 is idle with the generator field on.
NOTCH_VALVES = {2: "a", 3: "c", 4: "ac", 5: "bcd", 6: "abcd", 7: "bc", 8: "abc"}
_NOTCHES = {valves: notch for notch, valves in NOTCH_VALVES.items()}


def read_values(table: Table, data: bytes, byte_order: Literal["big", "little"]) -> Values:
    values: Values = {}
    for field, raw in _raw_fields(table, data, byte_order):
        if isinstance(field, Measure):
            values[field.name] = round(float(raw - field.offset) * field.resolution, 3)
        else:
            values |= {name: bool(raw >> bit & 1) for bit, name in enumerate(field.names)}
    values.pop("-", None)
    return values


def in_range(table: Table, data: bytes, byte_order: Literal["big", "little"]) -> bool:
    """Whether each value is one that the tables allow, or all ones as from a failed sensor."""
    return all(
        raw <= field.most or raw == 256**field.size - 1
        for field, raw in _raw_fields(table, data, byte_order)
        if isinstance(field, Measure)
    )


def spares_in_use(table: Table, data: bytes) -> bool:
    fields = _raw_fields(table, data, "big")
    return any(raw for field, raw in fields if isinstance(field, Flags) and not field.names)


def looks_enciphered(table: Table, data: bytes) -> bool:
    """Read as flags, such data would report a fire in every other frame."""
    return spares_in_use(table, data) and not (
        in_range(table, data, "big") or in_range(table, data, "little")
    )


def _raw_fields(
    table: Table, data: bytes, byte_order: Literal["big", "little"]
) -> Iterator[tuple[Flags | Measure, int]]:
    start = 0
    for field in table:
        if start + field.size > len(data):
            return
        yield field, int.from_bytes(data[start : start + field.size], byte_order)
        start += field.size


def write_values(
    table: Table, values: Mapping[str, bool | float], byte_order: Literal["big", "little"]
) -> bytes:
    """The reverse of `read_values`; what is not named is zero."""
    data = b""
    for field in table:
        if isinstance(field, Measure):
            raw = round(values.get(field.name, 0) / field.resolution) + field.offset
        else:
            raw = sum(1 << bit for bit, name in enumerate(field.names) if values.get(name))
        data += raw.to_bytes(field.size, byte_order)
    return data


def throttle_notch(values: Values) -> float | None:
    """The notch that the train lines call for, if the data reaches that far."""
    if "a_valve" not in values:
        return None
    valves = "".join(valve for valve in "abcd" if values[f"{valve}_valve"])
    return float(_NOTCHES.get(valves, 1 if not valves and values["generator_field"] else 0))
