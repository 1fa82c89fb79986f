"""The options of an S 99 link."""

from pathlib import Path

from links.registry import Options
from protocols.s99.commands import Ports
from protocols.s99.crc import TABLE_SIZE, Crc, Polynomial, VendorTable
from protocols.s99.frames import FEP
from protocols.s99.session import Settings

_NAMES = ("poll", "neighbour", "poll_ms", "timeout_ms", "direction", "crc", "crc_table")


def settings_of(options: Options) -> Settings:
    """Raises ValueError, with a message for users."""
    if unknown := options.keys() - _NAMES:
        raise ValueError(f"unknown option {min(unknown)!r}; there are {', '.join(_NAMES)}")
    direction_of(options)
    return Settings(
        poll=_id(options, "poll"),
        neighbour=_id(options, "neighbour"),
        poll_interval_ms=_number(options, "poll_ms", Settings.poll_interval_ms, 10, 1000),
        timeout_ms=_number(options, "timeout_ms", Settings.timeout_ms, 100, 15_000),
        crc=_crc(options),
    )


def direction_of(options: Options) -> Ports | None:
    """Which direction of the ring arrives on the link, where the CMU takes the FEP's place."""
    match str(options.get("direction", "")).upper():
        case "":
            return None
        case "A" | "B" as name:
            return Ports[name]
    raise ValueError("direction must be A or B")


def _id(options: Options, name: str) -> int | None:
    match str(options.get(name, "")).lower():
        case "":
            return None
        case "fep":
            return FEP
    try:
        return _number(options, name, FEP, 0, 254)
    except ValueError:
        raise ValueError(f"{name} must be fep, or a logger's id up to 254") from None


def _number(options: Options, name: str, default: int, least: int, most: int) -> int:
    text = str(options.get(name, default)).strip()
    if not (text.isdecimal() and len(text) < 9 and least <= int(text) <= most):
        raise ValueError(f"{name} must be a number from {least} to {most}")
    return int(text)


def _crc(options: Options) -> Crc | None:
    polynomial, table = options.get("crc"), options.get("crc_table")
    if polynomial and table:
        raise ValueError("give crc or crc_table, not both")
    if not table:
        return Polynomial.parse(str(polynomial)) if polynomial else None
    path = Path(str(table))
    try:
        if path.is_file() and path.stat().st_size == TABLE_SIZE:
            return VendorTable(path.read_bytes())
    except OSError:
        pass
    raise ValueError(f"crc_table must be a readable file of exactly {TABLE_SIZE:,} bytes")
