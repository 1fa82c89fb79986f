"""The options of an S 99 link."""

from links.registry import Options
from protocols.s99.crc import Crc, Polynomial


def crc_of(options: Options) -> Crc | None:
    if unknown := options.keys() - {"crc"}:
        raise ValueError(f"unknown option {min(unknown)!r}; there is only crc")
    return Polynomial.parse(options["crc"]) if options.get("crc") else None
