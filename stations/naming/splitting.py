"""The ways in which one name can be read as gear and a role."""

import re
from typing import NamedTuple

from stations.naming.vocabulary import ENDINGS, SIEMENS_LATCH, WITHOUT_A_ROLE, Ending

_INTERLOCKING_MARK = re.compile(r"[_ ](K|F|I|O|IN|OUT)$", re.IGNORECASE)
SEPARATORS = " _-().:"
_WITHOUT_SEPARATORS = str.maketrans("", "", SEPARATORS)
_PATTERNS = [(ending, re.compile(f"(?:{ending.pattern})$")) for ending in ENDINGS]
# Most names of a large station end like no relay, and are passed over with one look each.
_ANY_ENDING = re.compile(r"(R\d?|OCC)$")


class Split(NamedTuple):
    ending: Ending
    gear: str


def unmarked(name: str) -> str:
    """Without the `_K` or `_F` that an electronic interlocking adds to a bit."""
    return _INTERLOCKING_MARK.sub("", name)


def bare(name: str) -> str:
    return name.upper().translate(_WITHOUT_SEPARATORS)


def has_no_role(name: str) -> bool:
    if re.search(f"(?:{WITHOUT_A_ROLE})$", bare(name)):
        return True
    return bool(re.search(f"{SIEMENS_LATCH}$", name.upper())) and not bare(name).endswith("GNLR")


def splits(name: str) -> list[Split]:
    """Likeliest first: a cut at a separator, then the longest ending."""
    letters, found = bare(name), []
    if not _ANY_ENDING.search(letters):
        return []
    places = [at for at, letter in enumerate(name) if letter not in SEPARATORS]
    if len(letters) != len(places):  # a letter whose capital is two letters: no relay has one
        return []
    for ending, pattern in _PATTERNS:
        if not (match := pattern.search(letters)):
            continue
        cut = places[match.start()]
        gear = name[:cut].rstrip(SEPARATORS)
        if ending.noun == "track":
            gear = re.sub(r"[-_ ]+(?=[Tt]$)", "", gear)
        elif ending.noun == "gate" and not gear:
            gear = "LX"  # the only gate needs no number
        if gear[-1:].isalnum() and (ending.noun != "track" or len(gear) > 1):
            # `5SH HR` and `5SHHR` are a shunt signal's HR, not the HHR of a signal 5S.
            cuts_shunt = re.search(r"\dS$", letters[: match.start()]) and match[0][:2] == "HH"
            rank = (name[cut - 1] not in SEPARATORS, bool(cuts_shunt), -len(match[0]))
            found.append((rank, Split(ending, gear)))
    return [split for _, split in sorted(found, key=lambda one: one[0])]
