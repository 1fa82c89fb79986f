"""The sheet that gear is drawn on: SVG elements, their wiring, and the ground that they cover."""

import re
from xml.etree.ElementTree import Element, SubElement

from stations.plan import Gear, Plan
from stations.yard.indications import Indication, Wiring
from stations.yard.labels import Ground
from stations.yard.measures import Box, Spot, text_width

_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, kind: str = "", text: str = "", /, **values: object) -> Element:
    """A child of class `kind`. `data_gear=` becomes `data-gear=`; text can never be markup."""
    element = SubElement(parent, tag, {"class": kind} if kind else {})
    for name, value in values.items():
        written = _number(value) if isinstance(value, float) else printable(str(value))
        element.set(name.replace("_", "-"), written)
    element.text = printable(text)
    return element


def printable(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def path(course: list[Spot]) -> str:
    return "M" + "L".join(f"{_number(x)} {_number(y)}" for x, y in course)


def rectangle(parent: Element, kind: str, box: Box, radius: float = 3) -> Element:
    width, height = box.right - box.left, box.bottom - box.top
    return add(parent, "rect", kind, x=box.left, y=box.top, width=width, height=height, rx=radius)


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


class Sheet:
    def __init__(self, plan: Plan, root: Element) -> None:
        self.plan, self.root = plan, root
        self.wiring, self.ground = Wiring(plan), Ground()
        self.indications: dict[Indication, int] = {}
        self._groups: dict[tuple[str, str], Element] = {}

    def has(self, gear: Gear) -> bool:
        return (gear.NOUN, gear.name) in self._groups

    def group(self, gear: Gear) -> Element:
        """The element that holds everything drawn for `gear`, and shows its state."""
        if not self.has(gear):
            group = add(self.root, "g", "gear", data_kind=gear.NOUN, data_gear=gear.name)
            self._groups[gear.NOUN, gear.name] = self.wire(group, self.wiring.of(gear))
        return self._groups[gear.NOUN, gear.name]

    def wire(self, element: Element, indication: Indication) -> Element:
        number = self.indications.setdefault(indication, len(self.indications))
        element.set("data-wire", str(number))
        return element

    def label(
        self,
        gear: Gear,
        wishes: list[Spot],
        *,
        caption_width: int = 0,
        within: Element | None = None,
        name: str = "",
    ) -> Box:
        """Write the gear's name, or a part's, on a plate that turns red if the gear is at fault."""
        group, name = self.group(gear) if within is None else within, name or gear.name
        box = self.ground.claim(text_width(name) + 8 + caption_width, wishes)
        rectangle(group, "plate", box)
        x, y = box.centre
        add(group, "text", "name", name, x=x - caption_width / 2, y=y + 4)
        return box
