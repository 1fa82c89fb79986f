"""What each of a station's inputs is, as far as its name tells."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from stations.naming.vocabulary import CONTACTS, ENDINGS, SIGNAL, Ending
from stations.plan import name_key

_LONGEST_NAME = 64

_INTERLOCKING_MARK = re.compile(r"[_ ](K|F|I|O|IN|OUT)$", re.IGNORECASE)
_SEPARATORS = " _-().:"
_WITHOUT_SEPARATORS = str.maketrans("", "", _SEPARATORS)
_PATTERNS = [(ending, re.compile(f"(?:{ending.pattern})$")) for ending in ENDINGS]
# Most names of a large station end like no relay, and are passed over with one look each.
_ANY_ENDING = re.compile(r"(R\d?|OCC)$")
_ANY_CONTACT = re.compile("|".join(pattern for _, pattern, _ in CONTACTS))


class Part(NamedTuple):
    """The part that an input plays.

    A contact's `role` is its kind, and it is `inverted` if it is active when down. A supply's
    `role` is its nominal voltage.
    """

    noun: str
    gear: str
    role: str
    inverted: bool = False


def recognise(names: Iterable[str]) -> dict[str, Part]:
    """The parts of those relays that can be told. Names are read together: one explains another."""
    splits = {name: _splits(name) for name in names if len(name) <= _LONGEST_NAME}
    signals = {
        name_key(gear): gear
        for found in splits.values()
        for ending, gear in found[:1]
        if ending.noun == "signal" and (ending.telling or re.fullmatch(SIGNAL, _bare(gear)))
    }
    parts: dict[str, Part] = {}
    spellings: dict[tuple[str, str], str] = {}
    for name, found in splits.items():
        likely = (
            Part(ending.noun, gear, ending.role, ending.inverted)
            for ending, gear in found
            if ending.telling or name_key(gear) in signals
        )
        if part := _contact(name) or next(likely, None) or _route(name, signals):
            gear = spellings.setdefault((part.noun, name_key(part.gear)), part.gear)
            parts[name] = part._replace(gear=gear)
    return parts


def _bare(name: str) -> str:
    return name.upper().translate(_WITHOUT_SEPARATORS)


def _splits(name: str) -> list[tuple[Ending, str]]:
    """Each way to read `name` as gear and a role, likeliest first."""
    name = _INTERLOCKING_MARK.sub("", name)
    bare, found = _bare(name), []
    if not _ANY_ENDING.search(bare):
        return []
    places = [at for at, letter in enumerate(name) if letter not in _SEPARATORS]
    if len(bare) != len(places):  # a letter whose capital is two letters: no relay has one
        return []
    for ending, pattern in _PATTERNS:
        if (match := pattern.search(bare)) and match.start():
            cut = places[match.start()]
            # `5SH HR` and `5SHHR` are a shunt signal's HR, not the HHR of a signal 5S.
            splits_shunt = re.search(r"\dS$", bare[: match.start()]) and match[0][:2] == "HH"
            rank = (name[cut - 1] not in _SEPARATORS, bool(splits_shunt), -len(match[0]))
            found.append((rank, ending, name[:cut].rstrip(_SEPARATORS)))
    return [(ending, gear) for _, ending, gear in sorted(found) if name_key(gear)]


def _contact(name: str) -> Part | None:
    bare = _bare(_INTERLOCKING_MARK.sub("", name))
    if not _ANY_CONTACT.fullmatch(bare):
        return None
    for kind, pattern, active in CONTACTS:
        if re.fullmatch(pattern, bare):
            healthy_up = bare.endswith(("OK", "HEALTHY", "CLOSED", "CLOSE"))
            faulty_up = bare.endswith(("FAIL", "FAULT", "OPEN", "BLOWN"))
            return Part("contact", name, kind, healthy_up or (active == "down" and not faulty_up))
    return None


def _route(name: str, signals: dict[str, str]) -> Part | None:
    """`S1MLRR` asks for route `S1-ML`, if there is a signal S1."""
    key = name_key(_INTERLOCKING_MARK.sub("", name))
    if not key.endswith("RR"):
        return None
    for cut in range(len(key) - 2, 0, -1):
        if key[:cut] in signals and not key[cut].isdigit():
            gear = "-".join(filter(None, (signals[key[:cut]], key[cut:-2])))
            return Part("route", gear, "RR")
    return None
