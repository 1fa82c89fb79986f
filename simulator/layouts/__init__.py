"""The invented stations that ship with the simulator, as ordinary station files."""

from functools import cache
from pathlib import Path

from stations.plan import Plan
from stations.station_file import parse_plan

LAYOUTS = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}


@cache
def layout(name: str) -> Plan:
    return parse_plan(LAYOUTS[name].read_text(encoding="utf-8"))
