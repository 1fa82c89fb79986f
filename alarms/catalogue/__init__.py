"""The built-in rules, in the files beside this one: the 60 of S 99 Annexure B7, and others."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from zlib import crc32

from alarms.language.reader import read_source
from alarms.language.syntax import Rule
from alarms.rulebook import Rulebook

_FILES = ("terms", "more-terms", "maintenance", "safety", "operations", "beyond-b7")


@cache
def builtin_rulebook() -> Rulebook:
    rules, terms = read_source("\n".join(map(catalogue_text, _FILES)))
    return Rulebook({rule.name: _as_builtin(rule) for rule in rules}, terms)


def catalogue_text(name: str) -> str:
    return (files(__name__) / f"{name}.rules").read_text("utf-8")


def _as_builtin(rule: Rule) -> Rule:
    """Its version follows its text, so that an alarm says which release's logic raised it."""
    return replace(rule, builtin=True, version=f"built-in {crc32(rule.source.encode()):08x}")


def b7_rules() -> list[Rule]:
    return [rule for rule in builtin_rulebook().rules.values() if rule.b7]
