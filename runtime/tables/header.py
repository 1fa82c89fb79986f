"""Finding the wanted columns in a row of headings."""

from collections.abc import Sequence

from runtime.tables.cells import fold

_LONGEST = 100


class Column:
    """A wanted column: its key, then other headings that people give it, likeliest first."""

    def __init__(self, key: str, *spellings: str, required: bool = True) -> None:
        self.key = key
        self.required = required
        self.spellings = tuple(fold(spelling) for spelling in (key, *spellings))


Layout = Sequence[Column]


def locate(layout: Layout, cells: Sequence[str]) -> dict[str, int]:
    """The position of each column of `layout` that these headings name."""
    headings = [fold(cell[:_LONGEST]) for cell in cells]
    positions: dict[str, int] = {}
    for column in layout:
        found = (headings.index(name) for name in column.spellings if name in headings)
        position = next((at for at in found if at not in positions.values()), None)
        if position is not None:
            positions[column.key] = position
    return positions


def missing(layout: Layout, positions: dict[str, int]) -> list[str]:
    return [column.key for column in layout if column.required and column.key not in positions]


def doubled(cells: Sequence[str], positions: dict[str, int]) -> str | None:
    """A wanted heading that stands over two columns, so that either could be meant."""
    headings = [fold(cell[:_LONGEST]) for cell in cells]
    return next((cells[at] for at in positions.values() if headings.count(headings[at]) > 1), None)
