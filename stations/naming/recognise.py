"""What each of a station's inputs is, as far as the whole list of names tells.

Telling names are read first, and say what gear there is. A doubtful name is then given to gear that
is known, or to none: `105WNR` commands point 105 if there is one, and a `WRR` to go with it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

from stations.naming import vocabulary as usual
from stations.naming.parts import NamePattern, Part
from stations.naming.sharing import members, point_of_end, signals_meant
from stations.naming.splitting import Split, bare, has_no_role, splits, unmarked
from stations.plan import name_key

_LONGEST_NAME = 64
_ANY_CONTACT = re.compile("|".join(pattern for _, pattern, _ in usual.CONTACTS))
_COMMANDS = {"NCR": "NWR", "RCR": "RWR"}


def recognise(names: Iterable[str], patterns: Sequence[NamePattern] = ()) -> dict[str, Part]:
    """The parts of those relays that can be told. A railway's own `patterns` come first."""
    names = [name for name in names if len(name) <= _LONGEST_NAME]
    own = _by_patterns(names, patterns)
    whole = _WholeList([unmarked(name) for name in names if name not in own], own.values())
    parts: dict[str, Part] = {}
    spellings: dict[tuple[str, str], str] = {}
    for name in names:
        if part := own[name] if name in own else whole.part_of(name):
            gear = spellings.setdefault((part.noun, name_key(part.gear)), part.gear)
            parts[name] = part._replace(gear=gear)
    return parts


def _by_patterns(names: list[str], patterns: Sequence[NamePattern]) -> dict[str, Part | None]:
    """The first pattern that fits a name decides."""
    parts: dict[str, Part | None] = {}
    for name, pattern in product(names, patterns):
        if name not in parts and (star := pattern.stands_for(name)):
            parts[name] = part = pattern.part
            if part:
                gear = name if part.noun == "contact" else part.gear.replace("*", star)
                parts[name] = part._replace(gear=gear)
    return parts


class _WholeList:
    def __init__(self, names: list[str], given: Iterable[Part | None]) -> None:
        self._splits = {name: splits(name) for name in names if not has_no_role(name)}
        self._gear: dict[str, dict[str, str]] = defaultdict(dict)
        """Noun, then `name_key`, then spelling."""
        self._roles: dict[str, set[str]] = defaultdict(set)
        """Of each point, those that its names could be."""
        self._siemens_sub_routes = {
            name_key(match["gear"])
            for name in names
            if (match := re.fullmatch(usual.SIEMENS_SUB_ROUTE, name.upper()))
        }
        keys = [name_key(name) for name in names]
        requests = [key for key in keys if re.search(r"\d.*(?<!GN)(?<![WX])RR$", key)]
        self._requests_end_nrr = any(key.endswith("NNR") for key in keys) or (
            len(requests) > 1 and all(key.endswith("NRR") for key in requests)
        )
        self._prefer_known_signals()
        likeliest = [found[0] for found in self._splits.values() if found]
        for noun, gear in (part[:2] for part in given if part):
            self._add(noun, gear)
        for ending, gear in likeliest:
            if ending.noun == "point":
                self._roles[name_key(gear)].add(ending.role)
            elif ending.telling:
                self._add(ending.noun, gear)
        for ending, gear in likeliest:
            if ending.noun == "point" and self._is_point(gear):
                self._add("point", gear)
        lit = set(self._gear["signal"])
        for ending, gear in likeliest:
            # Beside a signal S1 with lamps, an `S1A` without any is one of its routes.
            is_route = name_key(gear)[-1] in "AB" and name_key(gear)[:-1] in lit
            if re.fullmatch(usual.NAMED_AS.get(ending.noun, ""), bare(gear)) and not is_route:
                self._add(ending.noun, gear)
        for ending, gear in likeliest:
            controls = ending.noun == "signal" and ending.role in usual.SIGNAL_CONTROLS
            if controls and gear.isdigit() and not signals_meant(gear, self._gear["signal"]):
                self._add("signal", gear)
        self._has_wrr = any(
            ending.role == "RWR" and not ending.telling and name_key(gear) in self._gear["point"]
            for ending, gear in likeliest
        )

    def part_of(self, name: str) -> Part | None:
        plain = unmarked(name)
        sub_route = re.fullmatch(usual.SIEMENS_SUB_ROUTE, plain.upper())
        if sub_route and sub_route["locked"]:
            return Part("sub_route", sub_route["gear"], "ULR")
        if plain not in self._splits:
            return None
        fitting = filter(None, map(self._as_part, self._splits[plain]))
        return _contact(name) or self._overlap(plain) or next(fitting, None) or self._route(plain)

    def _prefer_known_signals(self) -> None:
        """`S1EHHECR` is the HECR of a signal S1EH that has a red lamp, and no HHECR of an S1E."""
        firsts = (found[0] for found in self._splits.values() if found)
        known = {name_key(gear) for ending, gear in firsts if ending.role in ("RECR", "DECR")}
        for name, found in self._splits.items():
            if len(found) > 1 and all(ending.noun == "signal" for ending, _ in found):
                self._splits[name] = sorted(found, key=lambda s: name_key(s.gear) not in known)

    def _add(self, noun: str, gear: str) -> None:
        self._gear[noun].setdefault(name_key(gear), gear)
        if noun == "point" and (point := point_of_end(gear)):
            self._add(noun, point)

    def _is_point(self, gear: str) -> bool:
        roles = self._roles[name_key(gear)]
        if any(letter.isdigit() for letter in gear):
            return bool(roles & {"NWKR", "RWKR"}) or {"NWR", "RWR"} <= roles
        return {"NWKR", "RWKR"} <= roles

    def _as_part(self, split: Split) -> Part | None:
        (noun, role, _, telling, inverted), gear = split
        key = name_key(gear)
        if noun == "signal" and not telling:
            # Siemens sub-routes are named after points and signals, and have UYRs of their own.
            is_sub_route = role.startswith("UYR") and key in self._siemens_sub_routes
            known = not is_sub_route and bool(signals_meant(gear, self._gear["signal"]))
        else:
            known = key in self._gear[noun] or (telling and noun != "point")
        if noun == "point" and not telling:
            if role == "NWR" and not self._has_wrr:
                role = "WWNR"  # with no WRR in the list, WNR is the point's button
            elif role in _COMMANDS and not (self._has_wrr and "RWR" in self._roles[key]):
                role = _COMMANDS[role]  # the route's call stands in for a command that is not wired
        return Part(noun, gear, role, inverted) if known else None

    def _overlap(self, name: str) -> Part | None:
        """`OV7-JSLR` times the overlap beyond signal S7."""
        match = re.fullmatch(usual.OVERLAP, bare(name))
        if match and (signals := signals_meant(match["signal"], self._gear["signal"])):
            return Part("signal", signals[0], f"OV{match['role']}")
        return None

    def _route(self, name: str) -> Part | None:
        """`S1MLRR`, `S1-ML-NRR` and `S1 ML LR` ask for route `S1-ML`, if there is a signal S1."""
        nrr = "NRR" if self._requests_end_nrr else r"[-_ ]NRR"
        ending = re.search(rf"({nrr}|[-_ ]LR|R[-_ ]?R)$", name.upper())
        key, signals = name_key(name[: ending.start()]) if ending else "", self._gear["signal"]
        for cut in range(len(key), 0, -1):
            if key[cut : cut + 1].isdigit() and key[cut - 1].isdigit():
                continue
            if signal := signals.get(key[:cut]):
                return Part("route", "-".join(filter(None, (signal, key[cut:]))), "RR")
            if len(members(key[:cut])) > 1 and signals_meant(key[:cut], signals):
                return Part("route", key, "RR")
        return None


def _contact(name: str) -> Part | None:
    letters = bare(unmarked(name))
    if not _ANY_CONTACT.fullmatch(letters):
        return None
    for kind, pattern, active in usual.CONTACTS:
        if re.fullmatch(pattern, letters):
            healthy_up = letters.endswith(("OK", "HEALTHY", "CLOSED", "CLOSE"))
            faulty_up = letters.endswith(("FAIL", "FAULT", "OPEN", "BLOWN"))
            return Part("contact", name, kind, healthy_up or (active == "down" and not faulty_up))
    return None
