"""The gear that a cell of a control table names, without the notes around it."""

import re
from collections.abc import Iterable

from runtime.tables import fold, quote
from stations.naming import members
from stations.plan import name_key
from stations.station_file.fields import MAX_NAME

NOTHING = ("", "nil", "none", "na")
_NOTE = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|\b\d+ ?(s|secs?|seconds|mins?)\b\.?|[*#$@]", re.IGNORECASE
)
_OVERLAP = re.compile(r"[(\[]? ?\b(?:overlap|OV)\b[ :.-]*", re.IGNORECASE)
_POSITION = re.compile(r"[ :=]*[(\[]? ?(?<![A-Z]{2})(normal|reverse|N|R)\b ?[)\]]?", re.IGNORECASE)


class OddCellError(ValueError):
    """Why a row cannot be a route."""


class Names:
    """One section's names, as the station spells them."""

    def __init__(self, names: Iterable[str], *, prefix: str = "", suffix: str = "") -> None:
        self._spellings = {name_key(name): name for name in names}
        self._affixes = prefix, suffix

    def find(self, name: str) -> str | None:
        """Tables say signal `1` for `S1`, and sometimes give a track by its relay."""
        key, (prefix, suffix) = name_key(name).removesuffix(".0"), self._affixes
        tries = (key, prefix + key + suffix, key.removeprefix(prefix), key.removesuffix("PR"))
        return next((self._spellings[one] for one in tries if one in self._spellings), None)

    def one(self, name: str) -> str:
        if len(name) > MAX_NAME or not name_key(name):
            raise OddCellError(f"{quote(name)} is not a name.")
        return self.find(name) or self._spellings.setdefault(name_key(name), name)

    def also(self, alias: str, name: str) -> None:
        self._spellings.setdefault(name_key(alias), name)

    def several(self, cell: str) -> list[str]:
        return [self.one(name) for name in self.words(cell)]

    def words(self, cell: str) -> list[str]:
        """`1T 2T` is two tracks and `UP MAIN` may be one."""
        found = []
        for part in _parts(without_notes(cell)):
            words = part.split()
            apart = any(map(self.find, words)) or all(re.search(r"\d", word) for word in words)
            found += words if apart and not self.find(part) else [part]
        return found

    def sharing(self, cell: str) -> list[str]:
        """`S/C-7` is S7 and C7, unless the station has a signal so called."""
        parts = _parts(without_notes(cell))
        return [
            self.one(x) for part in parts for x in ([part] if self.find(part) else members(part))
        ]


def without_notes(cell: str) -> str:
    return " ".join(_NOTE.sub(" ", cell).split())


def split_overlap(cell: str) -> tuple[str, str]:
    """`1T, 2T (OV: 3T)` is the route's part and the overlap's."""
    own, *beyond = _OVERLAP.split(cell, maxsplit=1)
    overlap = "".join(beyond)
    return own, overlap.rstrip(")]") if overlap.count("(") < overlap.count(")") else overlap


def settings(cell: str) -> list[tuple[str, str | None]]:
    """Each name of `101N, 102 (reverse), 103`, with its position if it has one."""
    marked = _POSITION.sub(lambda position: f"={position[1][0].upper()},", cell)
    found = (part.partition("=") for part in _parts(without_notes(marked)))
    return [(name, {"N": "normal", "R": "reverse"}.get(letter)) for name, _, letter in found]


def _parts(cell: str) -> list[str]:
    parts = (part.strip(" .") for part in re.split(r"[,;&+→]|->| and | - ", cell))
    return [part for part in parts if fold(part) not in NOTHING]
