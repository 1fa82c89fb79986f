"""A survey as a station file, with the evidence for each fact and a list of what was not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from imports.drafting.document import GEAR_SECTIONS, Document, read_document, write_document
from imports.drafting.rewriting import rewritten
from imports.learning.audit import disagreements
from imports.learning.back_contacts import back_contacts
from imports.learning.draft import Draft
from imports.learning.evidence import Fact
from imports.learning.history import History
from imports.learning.roles import Roles, find_roles
from imports.learning.survey import Survey
from stations.naming import NamePattern
from stations.plan import Plan
from stations.station_file import parse_plan


@dataclass(frozen=True)
class Learnt:
    station_file: str
    facts: list[Fact]
    unseen: list[Fact]
    """What a station file should say, and the traffic did not show."""
    notices: list[str]
    disagreements: list[Fact] = field(default_factory=list)
    """With the file that there was."""


def learn(history: History, head: Document, patterns: Sequence[NamePattern] = ()) -> Learnt:
    """`head` has the station's code, name and so on."""
    roles = find_roles(history, patterns)
    survey = Survey(roles.plan(), history)
    draft = Draft(survey, {"format": 1, **head, **roles.document()})
    facts, unseen = [*_role_facts(roles, survey.plan), *draft.facts], draft.unseen + roles.unseen
    return Learnt(
        _with_comments(draft.document, facts, unseen, survey.notices), facts, unseen, survey.notices
    )


def revise(text: str, plan: Plan, history: History, patterns: Sequence[NamePattern] = ()) -> Learnt:
    """A station's file with what it lacks added, and what the traffic disproves put right.

    `plan` is the file as it is in service, with the inputs that logs have brought.
    """
    document = read_document(text)
    if any(gear.ROLES for gear in parse_plan(text).gear()):
        crossed = back_contacts(plan, history)
        survey = Survey(plan, history.with_inverted(crossed))
        found = disagreements(survey, crossed)
        draft = Draft(survey, document, {(each.noun, each.gear) for each in found})
        for name in crossed:
            mark = document.setdefault("marks", {}).setdefault(name, {})
            mark["inverted"] = not (name in plan.marks and plan.marks[name].inverted)
        return Learnt(rewritten(text, document), draft.facts, draft.unseen, survey.notices, found)
    roles = find_roles(history, patterns)
    for section, gear in roles.document().items():
        if section not in ("inputs", "supplies", "contacts"):
            document[section] = gear
    survey = Survey(roles.plan(), history)
    draft = Draft(survey, document)
    facts = [*_role_facts(roles, survey.plan), *draft.facts]
    return Learnt(rewritten(text, document), facts, draft.unseen + roles.unseen, survey.notices)


def _role_facts(roles: Roles, plan: Plan) -> list[Fact]:
    """Those of a point's end are its point's."""
    points = {("point", end.name): p.name for p in plan.points.values() for end in p.ends}
    return [
        replace(each, gear=points.get((each.noun, each.gear), each.gear)) for each in roles.facts
    ]


def _with_comments(
    document: Document, facts: list[Fact], unseen: list[Fact], notices: list[str]
) -> str:
    """Each fact stands over its gear's line."""
    about: dict[tuple[str, str], list[Fact]] = {}
    for fact in facts:
        about.setdefault((GEAR_SECTIONS[fact.noun], fact.gear), []).append(fact)
    lines = [*map(_comment, notices)]
    if unseen:
        lines += ["#", "# Not seen, and so left out:", *(_comment(f"  {e}") for e in unseen)]
    section = ""
    gear: Iterator[str] = iter(())
    for line in write_document(document).split("\n"):
        if line[:1].isalpha():
            section = line.partition(":")[0]
            gear = iter(document[section] if section in GEAR_SECTIONS.values() else ())
        elif line.startswith("  "):
            lines += (
                f"  {_comment(str(each))}" for each in about.get((section, next(gear, "")), ())
            )
        lines.append(line)
    return "\n".join(lines)


def _comment(text: str) -> str:
    return "# " + "".join(each if each.isprintable() else " " for each in text)
