"""A station's panel: drawn once from its plan, then lit for any state."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from xml.etree.ElementTree import Element, tostring

from stations.plan import Plan
from stations.readings import Value
from stations.yard import symbols
from stations.yard.indications import Indication
from stations.yard.layout import Layout, lay_out
from stations.yard.measures import Box, Spot
from stations.yard.network import Network, build_network
from stations.yard.overrides import Overrides
from stations.yard.sheet import Sheet, add, printable, rectangle
from stations.yard.tray import draw_tray

LETTERS = {"normal": "N", "reverse": "R", "undetected": "!", "unknown": "?", "unmonitored": ""}
"""What is written beside a point's name."""
_MARGIN = 16
MOST_FORKS = 500
"""Beyond this a layout takes too long, and the gear is shown as tiles."""


@dataclass(frozen=True)
class Panel:
    drawing: Element
    indications: tuple[Indication, ...]
    """An element's `data-wire` is an index into these."""
    places: Mapping[str, Spot]
    """Empty for a station without topology."""
    line: Box | None
    """The part of the drawing that holds the yard itself, without the tiles."""

    def svg(
        self,
        values: Mapping[str, Value],
        *,
        faults: Mapping[str, str] | None = None,
        marks: Mapping[str, str] | None = None,
        words: Mapping[str, str] | None = None,
        stylesheet: str = "",
    ) -> str:
        """Lit for the inputs' `values`. `faults` and `marks` map gear to how its plate shows."""
        root = deepcopy(self.drawing)
        states = [indication.state(values) for indication in self.indications]
        for group in root.iterfind("g[@data-gear]"):
            if fault := (faults or {}).get(group.attrib["data-gear"]):
                group.set("data-fault", fault)
            if mark := (marks or {}).get(group.attrib["data-gear"]):
                group.set("data-mark", mark)
        for element in root.iterfind(".//*[@data-wire]"):
            element.set("data-state", state := states[int(element.attrib["data-wire"])])
            for text in element.iterfind("text"):
                if supply := text.get("data-volts"):
                    volts = values.get(supply)
                    text.text = "" if volts is None else f"{volts:.1f} V"
                elif caption := text.get("data-caption"):
                    text.text = (LETTERS if caption == "letter" else words or {}).get(state, state)
        if stylesheet:
            add(root, "style").text = stylesheet
        return tostring(root, encoding="unicode")


def draw(plan: Plan, overrides: Overrides | None = None) -> Panel:
    """The panel of `plan`, with the overrides of its own file unless others are given."""
    overrides = overrides or Overrides.read(plan.drawing)
    root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "class": "panel"})
    root.set("aria-label", printable(f"{plan.code} {plan.name}"))
    backdrop = add(root, "g")
    sheet, network = Sheet(plan, root), build_network(plan, mirror=overrides.mirror)
    if len(network.forks) > MOST_FORKS:
        network = Network()
    layout = lay_out(plan, network, sheet.wiring, overrides)
    _draw_line(sheet, network, layout, overrides)
    line = sheet.ground.bounds if layout.spots else None
    draw_tray(sheet)

    left, top, right, bottom = (round(edge) for edge in sheet.ground.bounds)
    box = Box(left - _MARGIN, top - _MARGIN, right + _MARGIN, bottom + _MARGIN)
    root.set("viewBox", f"{box.left} {box.top} {box.right - box.left} {box.bottom - box.top}")
    rectangle(backdrop, "backdrop", box, 0)
    return Panel(root, tuple(sheet.indications), layout.spots, line)


def _draw_line(sheet: Sheet, network: Network, layout: Layout, overrides: Overrides) -> None:
    """What can least be moved goes down first; track names take the room that is left."""
    courses = defaultdict(list)
    for rail, course in layout.courses.items():
        courses[rail.track].append(course)
        sheet.ground.cover_course(course)
    for rail, course in layout.courses.items():
        symbols.draw_rail(sheet, network, rail, course)
    symbols.draw_signals(sheet, network.posts, layout.courses, overrides.other_side)
    gates_on: Counter[str] = Counter()
    for gate in sheet.plan.gates.values():
        if gate.track and gate.track in courses:
            symbols.draw_gate(sheet, gate, courses[gate.track], gates_on[gate.track])
            gates_on[gate.track] += 1
    for rail, course in layout.courses.items():
        if rail.turns_at and (fork := network.forks[rail.turns_at]).point:
            symbols.draw_fork(sheet, fork, layout.spots[fork.place], course)
    for track, its_courses in courses.items():
        symbols.label_track(sheet, sheet.plan.tracks[track], its_courses)
