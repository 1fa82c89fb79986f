"""What the four simulators share: named faults, and ports that speak and hear."""

from __future__ import annotations

from typing import ClassVar


class HangUp(Exception):
    """The equipment closes the connection."""


class Port:
    """One connection's worth of a machine. Times are milliseconds since the epoch."""

    def speak(self, now: int) -> bytes:
        """What has become due to send."""
        return b""

    def hear(self, now: int, data: bytes) -> None:
        """Take bytes from the CMU."""


class Machine:
    FAULTS: ClassVar[dict[str, str]]
    """The name of each fault that can be injected, and what it does."""

    def __init__(self) -> None:
        self.faults: frozenset[str] = frozenset()

    def inject(self, fault: str) -> None:
        if fault not in self.FAULTS:
            raise ValueError(f"no fault {fault!r}; the faults are {', '.join(self.FAULTS)}")
        self.faults |= {fault}

    def repair(self, fault: str | None = None) -> None:
        """End one fault, or all."""
        self.faults = self.faults - {fault} if fault else frozenset()
