"""Finds each label a spot where it covers nothing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, count, pairwise, product
from math import dist

from stations.yard.measures import LABEL_HEIGHT, Box, Spot, towards

_CELL = 64
_RAIL_WIDTH = 8
_MOST_PIECES = 400


class Ground:
    """Remembers what is covered, in a grid so that a look at one spot is quick."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[Box]] = defaultdict(list)
        self._boxes: list[Box] = []

    @property
    def bounds(self) -> Box:
        lefts, tops, rights, bottoms = zip(*(self._boxes or [Box(0, 0, 0, 0)]), strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))

    def cover(self, box: Box) -> None:
        self._boxes.append(box)
        for cell in _cells(box):
            self._cells[cell].append(box)

    def cover_course(self, course: list[Spot]) -> None:
        for start, end in pairwise(course):
            length = dist(start, end)
            pieces = min(_MOST_PIECES, 1 + int(length / (_CELL if start[1] == end[1] else 6)))
            step = length / pieces
            width = min(step, _CELL) if start[1] == end[1] else _RAIL_WIDTH
            for piece in range(pieces):
                self.cover(
                    Box.around(towards(start, end, (piece + 0.5) * step), width, _RAIL_WIDTH)
                )

    def claim(self, width: float, wishes: list[Spot]) -> Box:
        """Room for a label, centred on the first free spot of `wishes` or as near as may be."""
        boxes = (
            Box.around(spot, width, LABEL_HEIGHT) for spot in chain(wishes, _around(wishes[0]))
        )
        box = next(box for box in boxes if self.is_free(box))
        self.cover(box)
        return box

    def is_free(self, box: Box) -> bool:
        return not any(box.meets(other) for c in _cells(box) for other in self._cells.get(c, ()))


def _cells(box: Box) -> Iterable[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return product(range(left, right + 1), range(top, bottom + 1))


def _around(spot: Spot) -> Iterator[Spot]:
    """Ever farther from `spot`: finely at first, then in strides, so a crowd is soon escaped."""
    yield from ((spot[0] + x, spot[1] + y) for x, y in _NEARBY)
    for stride in count(4):
        yield spot[0], spot[1] - stride * LABEL_HEIGHT


_NEARBY = sorted(
    product(range(-72, 73, 6), range(-48, 49, 4)), key=lambda s: s[0] ** 2 + 3 * s[1] ** 2
)
