"""The invented stations that ship with the simulator, as ordinary station files."""

from functools import cache
from pathlib import Path

from stations.plan import Plan
from stations.station_file import parse_plan

ALL_LAYOUTS = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}
LAYOUTS = {name: path for name, path in ALL_LAYOUTS.items() if name != "tamal-junction"}
"""The plain ones, in which every track has a track circuit and no route has an overlap or slot."""


@cache
def layout(name: str) -> Plan:
    return parse_plan(ALL_LAYOUTS[name].read_text(encoding="utf-8"))
