"""Which input plays which role: by its name where that tells, and otherwise by its behaviour."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from imports.drafting.document import Document, write_document
from imports.drafting.gear_sections import gear_sections
from imports.drafting.supplies import recognise_supply
from imports.learning.back_contacts import back_contacts
from imports.learning.evidence import Fact
from imports.learning.history import History, lags
from imports.learning.unnamed import Behaviour
from stations.naming import NamePattern, Part, recognise
from stations.plan import Plan
from stations.station_file import parse_plan

_DEAD_VOLTS = 6


@dataclass
class Roles:
    parts: dict[str, Part]
    inputs: list[str]
    facts: list[Fact] = field(default_factory=list)
    unseen: list[Fact] = field(default_factory=list)
    standby: list[str] = field(default_factory=list)

    def document(self) -> Document:
        document = gear_sections(self.parts)
        for name in self.standby:
            document["supplies"][name]["standby"] = True
        return {**document, "inputs": self.inputs}

    def plan(self) -> Plan:
        return parse_plan(
            write_document({"format": 1, "code": "X", "name": "X", **self.document()})
        )


def _by_name(history: History, patterns: Sequence[NamePattern]) -> dict[str, Part]:
    """Of two inputs for one purpose, one that never moves gives way to one that does."""
    parts = recognise(history.traces, patterns)

    def purpose(part: Part) -> tuple[str, str, str]:
        return part.noun, part.gear, "TPR" if part.role == "AXPR" else part.role

    moving = {name for name, trace in history.traces.items() if trace.picks or trace.drops}
    served = {purpose(part) for name, part in parts.items() if name in moving}
    return {n: part for n, part in parts.items() if n in moving or purpose(part) not in served}


def _slots(history: History, parts: dict[str, Part]) -> Iterator[tuple[str, Part]]:
    """Many relays' names end in YR. A slot's is one that a signal waits for."""
    controls = [history.traces[name] for name, part in parts.items() if part.role == "HR"]
    for name, trace in history.traces.items():
        if name not in parts and (slot := re.fullmatch(r"(.*\w)[ _-]*YR", name, re.IGNORECASE)):
            waits = (len(lags(trace.picks, each.picks, 3000)) for each in controls)
            if max(waits, default=0) >= max(3, len(trace.picks) / 4):
                yield name, Part("slot", slot[1], "YR")


def find_roles(history: History, patterns: Sequence[NamePattern]) -> Roles:
    roles = Roles(_by_name(history, patterns), list(history.traces))
    parts = roles.parts
    for name, part in parts.items():
        if part.noun == "contact":
            parts[name] = part._replace(inverted=history.traces[name].share_up > 0.5)
    for name, why in back_contacts(roles.plan(), history).items():
        part = parts[name] = parts[name]._replace(inverted=not parts[name].inverted)
        says = f"has {name} on a {'back' if part.inverted else 'front'} contact: {why.what}"
        roles.facts.append(Fact(part.noun, part.gear, says, why.evidence))
    explained = set()
    for name, told in Behaviour(history, parts).parts().items():
        # A command that drives several points does not say which of them should move.
        shared = len(told) > 1
        if not shared:
            parts[name] = told[0][0]
        for part, why in told:
            says = f"has {name} as its {part.role}: {why.what}"
            says += ". It drives other points too, so it is not bound to this one" * shared
            roles.facts.append(Fact(part.noun, part.gear, says, why.evidence))
        explained.add(name)
    parts.update(list(_slots(history, parts)))
    for name, readings in history.voltages.items():
        live = [volts for _, volts in readings if volts > _DEAD_VOLTS]
        if supply := recognise_supply(name, median(live) if live else None):
            parts[name] = supply
            spells = pairwise([*readings, (history.until + 1, 0.0)])
            dead = sum(end - start for (start, volts), (end, _) in spells if volts <= _DEAD_VOLTS)
            if dead * 2 > history.until - readings[0][0]:
                roles.standby.append(name)
                roles.facts.append(Fact("supply", name, "is a standby", "dead most of the time"))
    explained.update(parts)
    strange = (name for name in (*history.traces, *history.voltages) if name not in explained)
    roles.unseen += (Fact("input", name, "has no role that could be told") for name in strange)
    return roles
