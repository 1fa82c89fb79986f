"""The panel's dimensions, in pixels at full size, and the little geometry that it needs."""

from math import dist
from typing import NamedTuple
from unicodedata import east_asian_width

ROW = 88
"""Between parallel lines: room for a signal and its name on either side."""
SLANT = 64
"""How far along a turnout runs while it moves over one row."""
LAMP = 13
LABEL_HEIGHT = 14

Spot = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Spot, width: float, height: float) -> "Box":
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def centre(self) -> Spot:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def text_width(text: str) -> int:
    """Enough for a label in any of the usual fonts; the server cannot measure the viewer's."""
    return sum(12 if c in "MW@%&mw" or east_asian_width(c) in "WF" else 8 for c in text)


def towards(start: Spot, end: Spot, distance: float) -> Spot:
    share = min(1.0, distance / (dist(start, end) or 1))
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share
