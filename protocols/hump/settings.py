from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

from protocols.options import OptionError, between


@dataclass(frozen=True)
class Settings:
    role: Literal["client", "server"] | None = None
    """Unset: the server on a listening URL, otherwise the client."""
    client: str = ""
    """The client's name. As client the default is `CMU`; as server, any name will do."""
    password: str = field(default="", repr=False)
    places: str = ""
    """Place numbers to ask for, separated by commas; empty means all."""
    byte_order: Literal["little", "big"] = "little"
    encoding: Literal["cp1251", "utf-8", "cp866", "koi8-r"] = "cp1251"
    silent_s: float = between(0.1, 600, default=11.0)
    largest_kb: int = between(1, 16_384, default=8192)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"([0-9]{1,9}( *, *[0-9]{1,9})*)?", self.places):
            raise OptionError("option places: give numbers separated by commas")
        for name, text in (("client", self.client), ("password", self.password)):
            try:
                size = len(text.encode(self.encoding))
            except UnicodeEncodeError:
                raise OptionError(f"option {name}: cannot be written in {self.encoding}") from None
            if size > 254:
                raise OptionError(f"option {name}: longer than 254 bytes")

    @property
    def place_numbers(self) -> list[int]:
        return [int(number) for number in self.places.split(",") if number]

    def serves(self, url: str) -> bool:
        return self.role == "server" if self.role else url.startswith("tcp-listen:")
