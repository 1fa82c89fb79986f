"""What each column of a selection or control table holds, told from its headings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest

from runtime.tables import Row, Table, TableError, clean, fold, quote
from runtime.tables.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from runtime.tables.text import Line

IGNORED = "ignored"
_TRACKS = r"track|tcs?$|path|section"
_POINTS = r"point|switch|turnout"
_NORMAL, _REVERSE = r"normal|\bn$", r"reverse|\br$"
_OVERLAP = r"(?<!including )(?<!incl )(?<!with )(?<!without )(?<!excluding )(overlap|\bov\b)"
_MEANINGS = (
    # The first that fits; each of its patterns must be found in the heading.
    (IGNORED, r"^(s|sl|sr|serial|item) ?(no|number)?$|remark|crank|aspect|button|conflict|slot"),
    (IGNORED, r"locks (signal|route)|release|\btime|\bdelay"),
    ("overlap normal", _OVERLAP, _NORMAL),
    ("overlap reverse", _OVERLAP, _REVERSE),
    ("overlap points", _OVERLAP, _POINTS),
    ("overlap", _OVERLAP),
    (IGNORED, r"isolat|flank|foul"),
    ("approach track", r"approach|\brear\b|berth"),
    ("back locked tracks", r"back ?lock"),
    ("gates", r"gate|\bl ?c\b|crossing|\blx"),
    ("points", _NORMAL, _REVERSE),
    ("points normal", _NORMAL),
    ("points reverse", _REVERSE),
    ("points", _POINTS),
    ("tracks", _TRACKS),
    ("speed", r"speed|kmph"),
    ("indicator", r"indicator"),
    ("signal type", r"\b(type|kind)\b"),
    ("exit", r"exit|next signal|signal ahead|to signal|end signal|destination signal"),
    ("destination", r"destination|leading|leads|\bto$|^line|^road"),
    ("signal", r"signal|entry|\bfrom$|source|^sig\b"),
    ("route", r"^route( name| no| id| number)?$|^name$"),
)
MEANINGS = tuple(sorted({meaning for meaning, *_ in _MEANINGS} - {IGNORED}))
_DITTO = re.compile(r'["”〃]|,,|-? ?(do|ditto) ?-?', re.IGNORECASE)
_LONGEST = 100


class UnknownColumnsError(TableError):
    """No columns were recognised as the signals and their tracks. A person can say which are."""


@dataclass(frozen=True)
class HeadedSheet:
    place: str
    headings: list[str]
    """Two rows of headings are joined: `Controlled by track circuits: Overlap`."""
    meanings: list[str]
    lines: list[Line]
    furniture: frozenset[str]

    @property
    def is_usable(self) -> bool:
        has_tracks = {"tracks", "back locked tracks"} & {*self.meanings}
        return "signal" in self.meanings and bool(has_tracks)

    def rows(self) -> Iterator[Row]:
        """Columns of one meaning are read as one list."""
        above: dict[str, str] = {}
        for number, cells in self.lines:
            numbering = len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]
            if numbering or fold("".join(cells)) in self.furniture:
                continue
            found: dict[str, str] = {}
            for meaning, cell in zip(self.meanings, cells, strict=False):
                if cell := above.get(meaning, "") if _DITTO.fullmatch(cell) else cell:
                    several = meaning in found and re.search("track|point|overlap|gate", meaning)
                    found[meaning] = (
                        f"{found[meaning]}, {cell}" if several else found.get(meaning, cell)
                    )
            above = found
            yield Row(self.place, number, found)


def heading_key(heading: str) -> str:
    return fold(heading)[:_LONGEST]


def headed_sheets(table: Table, chosen: Mapping[str, str]) -> list[HeadedSheet]:
    """Each sheet that has anything like headings. `chosen` gives meanings by `heading_key`."""
    sheets = []
    for name, raw in table.grids(_headings_in):
        lines = [
            (number, list(map(clean, cells[:MAX_COLUMNS])))
            for number, cells in raw
            if any(map(clean, cells))
        ]
        place = f"{table.name}, sheet {quote(name)}" if name else table.name
        readings = [
            HeadedSheet(
                place,
                headings,
                [chosen.get(heading_key(one)) or _meaning(one) for one in headings],
                lines[after:],
                frozenset(fold("".join(cells)) for _, cells in lines[:after]),
            )
            for headings, after in _possible_headings(lines)
        ]
        if readings:
            sheets.append(max(readings, key=_merit))
    if not sheets:
        raise TableError(f"{table.name}: no row of headings was found.")
    return sheets


def usable_sheets(table: Table, chosen: Mapping[str, str]) -> list[HeadedSheet]:
    sheets = headed_sheets(table, chosen)
    if not (usable := [sheet for sheet in sheets if sheet.is_usable]):
        headings = ", ".join(quote(one) for one in sheets[0].headings[:20] if one)
        raise UnknownColumnsError(
            f"{table.name}: which columns give the signal and its tracks? There are {headings}."
        )
    table.notices += [
        f"{one.place} lacks the headings: not read." for one in sheets if not one.is_usable
    ]
    return usable


def _possible_headings(lines: list[Line]) -> Iterator[tuple[list[str], int]]:
    """Each row near the top, alone and with the rows under it, and the index of the next line."""
    for at, (_, headings) in enumerate(lines[: MAX_TITLE_ROWS + 1]):
        if sum(map(bool, headings)) < 2:
            continue
        yield [one[:_LONGEST] for one in headings], at + 1
        for below, (_, cells) in enumerate(lines[at + 1 : at + 3], at + 2):
            if any(re.search(r"\d", cell) for cell in cells):
                break
            headings = list(_joined(headings, cells))
            yield headings, below


def _joined(upper: list[str], lower: list[str]) -> Iterator[str]:
    """A merged cell's text is in its first column only."""
    spanning = ""
    for over, under in zip_longest(upper, lower, fillvalue=""):
        spanning = over or (spanning if under else "")
        yield ": ".join(filter(None, (spanning, under)))[:_LONGEST]


def _meaning(heading: str) -> str:
    words = " ".join(re.findall(r"[a-z]+", heading.lower()))
    fitting = (name for name, *signs in _MEANINGS if all(re.search(x, words) for x in signs))
    return next(fitting, IGNORED)


def _headings_in(cells: list[str]) -> dict[str, int] | None:
    found = {_meaning(cell[:_LONGEST]): at for at, cell in enumerate(cells)}
    return found if len(found.keys() - {IGNORED}) > 2 else None


def _merit(sheet: HeadedSheet) -> tuple[bool, int, int]:
    worded = sum(bool(one) and not re.search(r"\d", one) for one in sheet.headings)
    return sheet.is_usable, worded, len({*sheet.meanings} - {IGNORED})
