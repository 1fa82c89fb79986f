"""Stations, trains and faults for the demo, tests and benchmarks (docs/simulator.md)."""

from simulator.event_log import write_log
from simulator.faults import FAULTS, MORE_FAULTS, Injection
from simulator.faults.wear import WEAR, Wear
from simulator.layouts import ALL_LAYOUTS, LAYOUTS, layout
from simulator.layouts.generated import generate_plan, generate_station_file
from simulator.simulation import Simulation
from simulator.telegrams import Recorder, Telegram, packets
from simulator.workings import WORKINGS

__all__ = [
    "ALL_LAYOUTS",
    "FAULTS",
    "LAYOUTS",
    "MORE_FAULTS",
    "WEAR",
    "WORKINGS",
    "Injection",
    "Recorder",
    "Simulation",
    "Telegram",
    "Wear",
    "generate_plan",
    "generate_station_file",
    "layout",
    "packets",
    "write_log",
]
