from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from protocols.dpcs.checks import Code
from protocols.options import between


@dataclass(frozen=True)
class Settings:
    """What the specification leaves open, and the monitor's times."""

    byte_order: Literal["big", "little"] = "big"
    check: Literal["auto", "crc", "none"] = "auto"
    polynomial: int = between(1, 0xFFFF, default=0x1021)
    initial: int = between(0, 0xFFFF, default=0xFFFF)
    reflected: bool = False
    final_xor: int = between(0, 0xFFFF, default=0)
    end_byte: int | None = between(0, 0xFF, default=None)
    length_extra: int = between(-5, 5, default=0)
    """What the length byte counts beyond type, ids and data: 2 with the check, and so on."""
    enciphered: bool = False

    configure_s: float = between(0.1, 3600, default=60.0)
    silent_s: float = between(0.1, 3600, default=10.0)
    follow_s: float = between(0.1, 3600, default=10.0)
    follow_direction: bool = True
    out_of_range_s: float = between(0.1, 3600, default=30.0)
    forget_s: float = between(0.1, 86_400, default=600.0)

    @property
    def code(self) -> Code:
        return Code(self.polynomial, self.initial, self.reflected, self.final_xor)

    @property
    def code_is_known(self) -> bool:
        """The site has named it, so it is no guess."""
        return self.check == "crc" or self.code != Code()
