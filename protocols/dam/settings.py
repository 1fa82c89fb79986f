from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from protocols.options import OptionError, between

Direction = Literal["controls", "indications"]
DIRECTIONS: tuple[Direction, ...] = ("controls", "indications")


@dataclass(frozen=True)
class Settings:
    direction: Direction = "indications"
    """The pair that the link's own URL hears."""
    controls_url: str = ""
    """Where the controls pair is heard, for a link that hears both."""
    even_only: bool = False
    marked: bool | None = None
    """Whether parity errors arrive marked. Unset: only from a port that the CMU opens itself."""
    window_ms: int = between(10, 10_000, default=100)
    scan_fail_s: float = between(0.1, 60, default=1.0)
    alarm_s: float = between(0.1, 600, default=5.0)
    receiver_ok: str = "RECEIVER OK"
    dual_link: bool = False
    test_s: float = between(0.5, 60, default=8.0)

    def __post_init__(self) -> None:
        if self.controls_url and self.direction == "controls":
            raise OptionError("with controls_url, the link's own URL hears the indications")
        if self.dual_link and not self.controls_url:
            raise OptionError("dual_link compares the two pairs, so it needs controls_url")

    @property
    def directions(self) -> tuple[Direction, ...]:
        return DIRECTIONS if self.controls_url else (self.direction,)

    def parity(self, direction: Direction) -> Literal["odd", "even"]:
        return "odd" if direction == "controls" and not self.even_only else "even"
