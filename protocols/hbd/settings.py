from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from protocols.options import between


@dataclass(frozen=True)
class Settings:
    role: Literal["switchboard", "left", "right"] = "switchboard"
    """Act as the dispatcher's switchboard, or listen to the line to one control unit."""
    receipt: Literal["inquiry", "ack", "none"] = "inquiry"
    poll_s: float = between(0.05, 3600, default=2.0)
    reply_s: float = between(0.05, 60, default=1.0)
    command_s: float = between(0.1, 600, default=5.0)
    silent_s: float = between(0.1, 3600, default=10.0)
    chains: int = between(1, 11, default=11)
    fewest_chains: int = between(1, 11, default=6)
    coldest: int = between(-90, 90, default=-40)
    hottest: int = between(-90, 90, default=70)
