"""Stations, trains and faults for the demo, tests and benchmarks (docs/simulator.md)."""

from simulator.event_log import write_log
from simulator.faults import FAULTS, Injection
from simulator.faults.wear import WEAR, Wear
from simulator.layouts import LAYOUTS, layout
from simulator.layouts.generated import generate_plan, generate_station_file
from simulator.simulation import Simulation
from simulator.telegrams import Recorder, Telegram, packets

__all__ = [
    "FAULTS",
    "LAYOUTS",
    "WEAR",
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
