"""A simulated station whose relays reach the CMU over a DAM system instead of a logger."""

from __future__ import annotations

from collections.abc import Iterable

import yaml

from protocols.dam.allocation import Bit
from protocols.dam.settings import Direction, Settings
from protocols.dam.words import BITS
from simulator.equipment.dam import RemoteControl
from simulator.layouts import LAYOUTS
from simulator.simulation import Simulation
from stations.station_file import parse_plan

_CONTROLS = ("NWR", "RWR", "GNR")
_AFTER_TEST_BITS = 2


def allocate(names: Iterable[str]) -> list[Bit]:
    """Buttons and point controls go out to the field; all else comes back."""
    taken: dict[Direction, int] = {"controls": _AFTER_TEST_BITS, "indications": _AFTER_TEST_BITS}
    bits = []
    for name in (Settings().receiver_ok, *names):
        direction: Direction = "controls" if name.endswith(_CONTROLS) else "indications"
        bits.append(Bit(direction, *divmod(taken[direction], BITS), name))
        taken[direction] += 1
    return bits


def bit_sheet(bits: Iterable[Bit]) -> str:
    rows = (f"{b.direction},{b.address // 2},{'AB'[b.address % 2]},{b.bit},{b.input}" for b in bits)
    return "\n".join(["direction,card,word,bit,input", *rows, ""])


class RemoteStation(RemoteControl):
    """One of the simulator's layouts under another name, with trains running from `start`."""

    def __init__(
        self,
        code: str,
        name: str,
        start: int,
        settings: Settings | None = None,
        layout: str = "palash-halt",
        trains_per_hour: float = 6,
        seed: int = 0,
    ) -> None:
        described = yaml.safe_load(LAYOUTS[layout].read_text(encoding="utf-8"))
        described |= {"code": code, "name": name, "section": f"{name} branch"}
        plan = parse_plan(yaml.safe_dump(described, sort_keys=False))
        relays = [relay for logger in plan.loggers for relay in logger.digital.values()]
        # DAM carries no voltages.
        del described["loggers"], described["supplies"]
        self.station_file = yaml.safe_dump(
            described | {"inputs": relays}, sort_keys=False, default_flow_style=None
        )
        self.bits = allocate(relays)
        self.traffic = Simulation(plan, start, seed, trains_per_hour)
        super().__init__(self.bits, settings)

    def words(self, now: float, direction: Direction) -> dict[int, int]:
        for reading in self.traffic.readings(int(now)):
            self.set(reading.input, bool(reading.value))
        return super().words(now, direction)
