"""The built-in rules: the 60 of S 99 Annexure B7, and two more. They are in the files beside this."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from alarms.language.reader import read_source
from alarms.language.syntax import Rule
from alarms.rulebook import Rulebook

_FILES = ("terms", "maintenance", "safety", "operations")


@cache
def builtin_rulebook() -> Rulebook:
    rules, terms = read_source(
        "\n".join((files(__name__) / f"{name}.rules").read_text("utf-8") for name in _FILES)
    )
    return Rulebook({rule.name: replace(rule, builtin=True) for rule in rules}, terms)


def b7_rules() -> list[Rule]:
    return [rule for rule in builtin_rulebook().rules.values() if rule.b7]
