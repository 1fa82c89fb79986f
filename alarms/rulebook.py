"""The rules that hold at a station."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from alarms.language.checker import Checker
from alarms.language.reader import read_source
from alarms.language.reserved import is_reserved
from alarms.language.syntax import Place, Rule, RuleError, Terms
from alarms.yard.parts import Yard
from stations.plan import Plan

MAX_CHARACTERS = 8000
RULE_FAILED = "rule-failed"
_RESERVED = (RULE_FAILED, "all")


@dataclass(frozen=True, eq=False)
class Rulebook:
    """Never changed once made. Keep and reuse it: the engine's wiring is cached by identity."""

    rules: Mapping[str, Rule]
    terms: Terms

    def with_rules(self, rules: Iterable[Rule]) -> "Rulebook":
        """With more rules, which replace any of the same name."""
        return Rulebook({**self.rules, **{rule.name: rule for rule in rules}}, self.terms)

    def only(self, names: Collection[str]) -> "Rulebook":
        return Rulebook({n: rule for n, rule in self.rules.items() if n in names}, self.terms)

    def glossary(self, rule: Rule, plan: Plan | None) -> list[tuple[str, str, str]]:
        """The kind, name and text of each shared term that `rule` rests on."""
        checker = Checker(rule, self.terms, Yard(plan) if plan else None)
        with suppress(RuleError):  # its gear has gone; give the terms met so far
            checker.check()
        return [(*key, term.text) for key, term in checker.terms_used().items()]

    def read(self, source: str, version: str = "") -> Rule:
        """Parse a user's text: one rule, and any terms of its own. Raises `RuleError`."""
        if len(source) > MAX_CHARACTERS:
            raise RuleError(Place(1, 1), f"a rule may have up to {MAX_CHARACTERS} characters")
        rules, terms = read_source(source)
        if len(rules) != 1:
            raise RuleError(Place(1, 1), "expected one rule, beginning “rule NAME”")
        if rules[0].name in _RESERVED:
            raise RuleError(Place(1, 1), f"the name “{rules[0].name}” is reserved")
        return replace(rules[0], terms=terms, source=source, version=version)

    def check(
        self, rule: Rule, plan: Plan | None, other_inputs: Collection[str] | None = None
    ) -> None:
        """Raise `RuleError` unless `rule` makes sense at a station or, with no plan, at any."""
        for (kind, name), (term, _) in rule.terms.items():
            if is_reserved(kind, name):
                raise RuleError(term.place, f"“{name}” has a meaning already; choose another name")
        Checker(rule, self.terms, Yard(plan) if plan else None, other_inputs).check()
