"""The `rules:` section of a station file: thresholds and classes, by station and by gear.

rules:
  all: {timer: 60 s, confirm-after: 90 s}      # in every rule that has such a setting
  late-start: {enabled: false}
  point-failure:
    operating-time: 25 s
    gear: {101: {class: confirmed}}
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from alarms.language.checker import Checker
from alarms.language.expressions import parse_quantity
from alarms.language.reader import MAX_DURATION, parse_class
from alarms.language.syntax import Place, Quantity, Rule, RuleError, Unit
from alarms.rulebook import Rulebook
from alarms.yard.parts import Yard
from alarms.yard.relations import every_part
from stations.plan import Plan

Path = tuple[str, ...]
_NOWHERE = Place(1, 1)
_IGNORED = {("track-failure", "margin")}
"""Settings that a station file may give, and the rule has no need of."""
_SWITCH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Tuning:
    """How one rule is set for one piece of gear."""

    settings: Mapping[str, Quantity]
    confirm_after: int | None
    enabled: bool = True


def tuning_for(plan: Plan, rule: Rule, gear: str) -> Tuning:
    """The particular wins: gear over station, and a rule over `all`."""
    tuning = Tuning(rule.settings, rule.confirm_after)
    entries = [_mapping(plan.rules.get(name)) for name in ("all", rule.name)]
    for entry in [*entries, *(_mapping(_mapping(e.get("gear")).get(gear)) for e in entries)]:
        for key, value in entry.items():
            try:
                tuning = _changed(tuning, key, value)
            except ValueError:
                continue  # refused when a file is loaded; under `all`, meant for another rule
    return tuning


def tuning_problems(plan: Plan, rulebook: Rulebook) -> Iterator[tuple[Path, str]]:
    """What is wrong with the section, each with the path of keys that leads to it."""
    yard = Yard(plan) if plan.rules else None
    for name, entry in plan.rules.items():
        if name != "all" and name not in rulebook.rules:
            yield ("rules", name), f"no rule has this name{_hint(name, list(rulebook.rules))}"
        elif yard:
            rules = [rule for rule in rulebook.rules.values() if name in ("all", rule.name)]
            yield from _entry_problems(yard, rulebook, rules, ("rules", name), entry, None)


def _entry_problems(
    yard: Yard, rulebook: Rulebook, rules: list[Rule], path: Path, entry: Any, gear: str | None
) -> Iterator[tuple[Path, str]]:
    if not isinstance(entry, dict):
        yield path, "expected settings, such as {enabled: false}"
        return
    for key, value in entry.items():
        if key != "gear" or gear is not None:
            if problem := _setting_problem(yard, rulebook, rules, key, value, gear or ""):
                yield (*path, key), problem
        elif not isinstance(value, dict):
            yield (*path, key), "expected the names of gear, each with its settings"
        else:
            names = {part.name for rule in rules for part in every_part(yard, rule.kind)}
            for name, own in value.items():
                if name in names:
                    yield from _entry_problems(yard, rulebook, rules, (*path, key, name), own, name)
                else:
                    yield (*path, key, name), f"the rule has no such gear{_hint(name, [*names])}"


def _setting_problem(
    yard: Yard, rulebook: Rulebook, rules: list[Rule], key: str, value: Any, gear: str
) -> str:
    general = ["enabled", "class", "confirm-after"]
    key = key.replace("_", "-")
    concerned = [rule for rule in rules if key in rule.settings or key in general]
    if not concerned and any((rule.name, key) in _IGNORED for rule in rules):
        return ""
    if not concerned:
        known = sorted({*general, *(name for rule in rules for name in rule.settings)})
        return f"no such setting; there are {', '.join(known)}"
    for rule in concerned:
        try:
            _changed(Tuning(rule.settings, rule.confirm_after), key, value)
            if key in rule.settings:
                tuned = replace(rule, settings=tuning_for(yard.plan, rule, gear).settings)
                Checker(tuned, rulebook.terms, yard).check()
        except RuleError as error:
            return f"does not suit {rule.name}: {error.reason}"
        except ValueError as error:
            return str(error)
    return ""


def _changed(tuning: Tuning, key: str, value: Any) -> Tuning:
    key, words = key.replace("_", "-"), " ".join(str(value).split())[:100]
    if key == "enabled":
        if words.lower() not in _SWITCH:
            raise ValueError("expected true or false")
        return replace(tuning, enabled=_SWITCH[words.lower()])
    if key == "class":
        return replace(tuning, confirm_after=parse_class(words, _NOWHERE))
    if key == "confirm-after":
        wait = int(_quantity(words, Unit.DURATION).size)
        return replace(tuning, confirm_after=wait) if tuning.confirm_after else tuning
    if key not in tuning.settings:
        raise ValueError("no such setting")
    quantity = _quantity(words, tuning.settings[key].unit)
    return replace(tuning, settings={**tuning.settings, key: quantity})


def _quantity(words: str, unit: Unit) -> Quantity:
    try:
        quantity = parse_quantity(words, _NOWHERE)
    except RuleError:
        quantity = None
    if not quantity or quantity.unit is not unit:
        raise ValueError(f"expected {unit.value}")
    if unit is Unit.DURATION and quantity.size > MAX_DURATION:
        raise ValueError("a duration is between 0 s and 168 h")
    return quantity


def _mapping(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def _hint(word: str, choices: list[str]) -> str:
    close = get_close_matches(word, sorted(choices), 1)
    return f"; did you mean {close[0]}?" if close else ""
