"""Stations of any size, for benchmarks: parallel lines with a loop each, joined by crossovers."""

from typing import Any

import yaml

from stations.plan import Plan
from stations.station_file import parse_plan

MOST_INPUTS = 4096
_MOST_STATIONS = 9999
_STATIONS_PER_NETWORK = 32
_FIRST_LOGGER = 0x41
_WORKED = ("GNR", "UCR", "ASR", "HR", "RECR", "UYR1", "UYR2", "JSLR", "NJPR")
_SUPPLIES = {
    "MAINS": {"nominal": "230 AC"},
    "SIG110": {"nominal": "110 AC", "feeds": "signals"},
    "TRK110": {"nominal": "110 AC", "feeds": "tracks"},
    "PNT110": {"nominal": "110 DC", "feeds": "points"},
}


def generate_plan(inputs: int = 150, number: int = 1) -> Plan:
    return parse_plan(generate_station_file(inputs, number))


def generate_station_file(inputs: int = 150, number: int = 1) -> str:
    """Station `X0001` and so on, with exactly `inputs` digital inputs on one logger.

    Thirty-two stations share a network: `bench1`, `bench2` and so on.
    """
    if not 1 <= inputs <= MOST_INPUTS:
        raise ValueError(f"a station has from 1 to {MOST_INPUTS} inputs, not {inputs}")
    if not 1 <= number <= _MOST_STATIONS:
        raise ValueError(f"stations are numbered from 1 to {_MOST_STATIONS}, not {number}")
    lines = max(1, (inputs + _Drawing.CROSSOVER_INPUTS) // _Drawing.LINE_INPUTS)
    drawing = _Drawing(lines)
    fuses = [f"FUSE{n + 1}" for n in range(inputs - len(drawing.inputs))]
    network, place = divmod(number - 1, _STATIONS_PER_NETWORK)
    logger = {
        "id": _FIRST_LOGGER + place,
        "network": f"bench{network + 1}",
        "analog": dict(enumerate(_SUPPLIES, 1)),
        "digital": dict(enumerate([*drawing.inputs, *fuses][:inputs], 1)),
    }
    document = {
        "format": 1,
        "code": f"X{number:04}",
        "name": f"Trial Yard {number}",
        "division": "Trial",
        **drawing.sections,
        "supplies": _SUPPLIES,
        "contacts": {name: {"kind": "fuse", "input": name} for name in fuses},
        "loggers": [logger],
    }
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return str(yaml.dump(document, Dumper=dumper, sort_keys=False, default_flow_style=None))


class _Drawing:
    """Each line has two like ends, W and E. Read inwards, an end's tracks are A, H, C and P."""

    CROSSOVER_INPUTS = 7
    LINE_INPUTS = 124 + CROSSOVER_INPUTS

    def __init__(self, lines: int) -> None:
        kinds = ("tracks", "points", "signals", "routes", "blocks")
        self.sections: dict[str, dict[str, Any]] = {kind: {} for kind in kinds}
        self.inputs: list[str] = []
        # Crossovers alternate between the ends, so that no track holds two.
        self._crossovers = {(n, "WE"[n % 2]): f"X{n}" for n in range(1, lines)}
        for line in range(1, lines + 1):
            self._end(line, "W", "E")
            self._end(line, "E", "W")
            for road in "ML":
                ends = [f"{line}WPT", f"{line}EPT"]
                self._add("tracks", f"{line}{road}T", ["PR"], length_m=720, next=ends, berth=True)
        for (line, end), name in self._crossovers.items():
            self._crossover(name, line, end)

    def _add(self, section: str, name: str, roles: list[str], **keys: Any) -> None:
        self.sections[section][name] = keys
        self.inputs += (name.replace("-", "") + role for role in roles)

    def _end(self, line: int, end: str, far: str) -> None:
        at = f"{line}{end}"
        approach, home, cross, turnout = (f"{at}{letter}T" for letter in "AHCP")
        self._add("tracks", approach, ["PR"], length_m=900, next=[home], boundary=True)
        self._add("tracks", home, ["PR"], length_m=180, next=[cross])
        self._add("tracks", cross, ["PR"], length_m=140, next=[turnout])
        self._add("tracks", turnout, ["PR"], length_m=90)
        legs = {"track": turnout, "toe": cross, "normal": f"{line}MT", "reverse": f"{line}LT"}
        self._add("points", f"P{at}", ["NWKR", "RWKR", "NWR", "RWR"], ends=[legs])
        self._signal(f"S{at}H", "home", approach, home, "HECR", "DR", "DECR")
        self._signal(f"S{at}M", "starter", f"{line}MT", turnout, "HECR", "DR", "DECR")
        self._signal(f"S{at}L", "starter", f"{line}LT", turnout, "HECR")
        self._signal(f"S{at}A", "advanced_starter", cross, home, "DR", "DECR")
        self._add("blocks", f"B{at}", ["LCPR", "TOLR", "SHKR"], signal=f"S{at}A")
        self._add("routes", f"S{at}A-X", ["RR"], signal=f"S{at}A", tracks=[home])
        crossover = self._crossovers.get((line, end)) or self._crossovers.get((line - 1, end))
        for road, position, speed in (("M", "normal", 110), ("L", "reverse", 30)):
            points = {f"P{at}": position} | ({crossover: "normal"} if crossover else {})
            inward = [home, cross, turnout, f"{line}{road}T"]
            self._route(f"S{at}H", f"S{line}{far}{road}", inward, points, speed)
            self._route(f"S{at}{road}", f"S{at}A", [turnout, cross], points, speed)

    def _crossover(self, name: str, line: int, end: str) -> None:
        """It leads from one line's home signal into the next line's platforms, and back."""
        here, there, far = f"{line}{end}", f"{line + 1}{end}", "E" if end == "W" else "W"
        self.sections["tracks"][f"{here}CT"]["next"].append(f"{there}CT")
        ends = [
            {"track": f"{a}CT", "toe": f"{a}{toe}T", "normal": f"{a}{leg}T", "reverse": f"{b}CT"}
            for a, b, toe, leg in ((here, there, "H", "P"), (there, here, "P", "H"))
        ]
        self._add("points", name, ["NWKR", "RWKR", "NWR", "RWR", "EWNR"], ends=ends)
        points = {name: "reverse", f"P{there}": "normal"}
        across = [f"{here}CT", f"{there}CT", f"{there}PT"]
        inward = [f"{here}HT", *across, f"{line + 1}MT"]
        self._route(f"S{here}H", f"S{line + 1}{far}M", inward, points, 30)
        self._route(f"S{there}M", f"S{here}A", across[::-1], points, 30)

    def _signal(self, name: str, kind: str, rear: str, ahead: str, *aspects: str) -> None:
        self._add("signals", name, [*_WORKED, *aspects], kind=kind, rear=rear, ahead=ahead)

    def _route(
        self, signal: str, to: str, tracks: list[str], points: dict[str, str], speed: int
    ) -> None:
        keys = {"tracks": tracks, "points": dict(points), "speed_kmph": speed}
        self._add("routes", f"{signal}-{to}", ["RR"], signal=signal, exit=to, **keys)
