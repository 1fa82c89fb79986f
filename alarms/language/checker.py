"""Finds what is wrong with a parsed rule, so that the engine need not look."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from enum import Flag

from alarms.language.amounts import measure, operation_figures
from alarms.language.syntax import (
    Comparison,
    Expression,
    Name,
    Operation,
    Place,
    Quantity,
    Rule,
    RuleError,
    Scope,
    Setting,
    State,
    Subject,
    Term,
    Terms,
)
from alarms.yard.parts import Part, Yard, relay_part
from alarms.yard.relations import RELATIONS, RULE_KINDS, every_part, relation
from alarms.yard.train_words import MEASURE_UNITS, TRAIN_STATES, story_figures
from alarms.yard.traits import PROPERTIES, TRAITS
from stations.plan import Relay

MAX_NESTING = 80


class Tense(Flag):
    """A condition lasts; an event is over at once. `or` may mix the two."""

    CONDITION = 1
    EVENT = 2


_GIVE_EVENTS = ("begins", "ends", "pulse", "pulse_over", "followed", "unfollowed")
_NEED_CONDITIONS = {
    "negated": "an event has no opposite; write “no … since …” or “then no … within …”",
    "held": "an event does not last; write “is down for”, not “drops for”",
    "begins": "this is an event already",
    "ends": "an event does not end",
}
_NEED_CONDITIONS |= dict.fromkeys(("held_over", "pulse", "pulse_over"), _NEED_CONDITIONS["held"])


def find_by_name(yard: Yard, name: Name, as_input: bool) -> Part:
    """The input or gear that a rule calls by its own name.

    A quoted input need not be in the plan: other protocols name their inputs as they come.
    """
    if name.kind == "input" or (as_input and not name.kind):
        part = yard.input(name.text)
        if yard.plan.find_input(name.text):
            return part
        if name.quoted:
            return relay_part(name.text, Relay(name.text))
        raise _unknown(name.place, name.text, f"an input of {yard.plan.code}", yard.plan.inputs)
    found = yard.named(name.text, name.kind)
    if len(found) > 1:
        raise RuleError(name.place, f'say which is meant, as in {found[0].kind} "{name.text}"')
    if not found:
        names = [gear.name for gear in yard.plan.gear()]
        raise _unknown(name.place, name.text, f"{name.kind or 'gear'} at {yard.plan.code}", names)
    return found[0]


def _unknown(place: Place, word: str, what: str, choices: Iterable[str]) -> RuleError:
    by_case = {choice.upper(): choice for choice in choices}
    close = get_close_matches(word.upper(), by_case, 1)
    hint = f"; did you mean “{by_case[close[0]]}”?" if close else ""
    return RuleError(place, f"“{word[:60]}” is not {what}{hint}")


class Checker:
    """Checks one rule. Without a `yard` it is for every station, and may name no gear.

    `other_inputs` are those known outside the plan; None lets any quoted name pass.
    """

    def __init__(
        self,
        rule: Rule,
        terms: Terms,
        yard: Yard | None = None,
        other_inputs: Collection[str] | None = None,
    ) -> None:
        self._rule, self._yard, self._other_inputs = rule, yard, other_inputs
        self._shared_terms, self._own_terms = terms, rule.terms
        self._tenses: dict[Term, Tense | None] = {}
        self._heights: dict[Term, int] = {}
        self._depth = self._deepest = 0

    def check(self) -> None:
        rule = self._rule
        if rule.kind not in RULE_KINDS:
            raise RuleError(rule.place, f"a rule is for each {', '.join(RULE_KINDS)}")
        for (kind, name), (term, _) in rule.terms.items():
            if kind not in RELATIONS:
                raise _unknown(term.place, kind, "a kind of part", RELATIONS)
            self._state(State(term.place, name), kind)
        for chosen in rule.only:
            yard = self._yard_for(chosen)
            names = [part.name for part in every_part(yard, rule.kind)]
            if chosen.text not in names:
                what = f"a {rule.kind} of {yard.plan.code}"
                raise _unknown(chosen.place, chosen.text, what, names)
        for expression in filter(None, (rule.where, rule.when)):
            self._tense(expression, rule.kind)
        for subject in rule.evidence:
            self._follow(subject, rule.kind, as_input=len(subject) == 1)
        allowed = ["gear", "value", *rule.settings, *PROPERTIES.get(rule.kind, ())]
        allowed += story_figures(rule.kind)
        for word, place in rule.placeholders:
            if word not in allowed:
                raise _unknown(place, word, "something that the text can show", allowed)

    def terms_used(self) -> Terms:
        """After `check`: the shared terms that the rule rests on, as it meets them."""
        keys = {term: key for key, term in self._shared_terms.items()}
        return {keys[term]: term for term in self._tenses if term in keys}

    def _tense(self, expression: Expression, kind: str) -> Tense:
        self._depth += 1
        self._reach(self._depth, expression.place)
        match expression:
            case State():
                tense = self._state(expression, kind)
            case Comparison():
                if kind not in MEASURE_UNITS:
                    raise RuleError(expression.place, f"a {kind} has no value; name its input")
                measure(expression.limit, MEASURE_UNITS[kind], self._setting)
                tense = Tense.CONDITION
            case Scope():
                tense = self._scope(expression, kind)
            case Operation():
                tense = self._operation(expression, kind)
        self._depth -= 1
        return tense

    def _reach(self, depth: int, place: Place) -> None:
        self._deepest = max(self._deepest, depth)
        if depth > MAX_NESTING:
            raise RuleError(place, f"with its terms it is nested more than {MAX_NESTING} deep")

    def _state(self, state: State, kind: str) -> Tense:
        relay_states = ("up", "down") if kind == "relay" else ()
        plain = [*TRAITS.get(kind, ()), *TRAIN_STATES.get(kind, ()), *relay_states]
        own = self._own_terms.get((kind, state.name))
        if not own and state.name in plain:
            return Tense.CONDITION
        if not (term := own or self._shared_terms.get((kind, state.name))):
            defined = (name for of, name in (*self._shared_terms, *self._own_terms) if of == kind)
            what = f"something that a {kind} can be"
            raise _unknown(state.place, state.name, what, [*plain, *defined])
        if term not in self._tenses:
            self._tenses[term], deepest, self._deepest = None, self._deepest, self._depth
            self._tenses[term] = (
                self._tense(term.meaning, kind) if own else self._shared(state, term, kind)
            )
            self._heights[term] = self._deepest - self._depth
            self._deepest = max(deepest, self._deepest)
        if (tense := self._tenses[term]) is None:
            raise RuleError(state.place, f"“{state.name}” is defined in terms of itself")
        self._reach(self._depth + self._heights[term], state.place)
        return tense

    def _shared(self, state: State, term: Term, kind: str) -> Tense:
        """A shared term means the same, whatever words the rule has defined for itself."""
        own, self._own_terms = self._own_terms, {}
        try:
            return self._tense(term.meaning, kind)
        except RuleError as error:
            if own is not self._rule.terms:
                raise  # the word that the rule itself used is named
            raise RuleError(state.place, f"in “{state.name}”, {error.reason}") from None
        finally:
            self._own_terms = own

    def _scope(self, scope: Scope, kind: str) -> Tense:
        target, several = self._follow(scope.subject, kind, scope.about_relay)
        if several and not scope.quantifier:
            raise RuleError(scope.place, "there may be several; begin with “any” or “every”")
        tense = self._tense(scope.body, target)
        if scope.quantifier == "every" and tense is not Tense.CONDITION:
            raise RuleError(scope.place, "“every” takes a condition, and this is an event")
        return tense

    def _follow(self, subject: Subject, kind: str, as_input: bool) -> tuple[str, bool]:
        several = False
        for position, name in enumerate(subject):
            if not name.quoted and (found := relation(kind, name.text)):
                kind, several = found.target, several or found.several
                continue
            try:
                if position:
                    raise RuleError(name.place, f"a {kind} has no “{name.text[:60]}”")
                kind = self._named(name, as_input and len(subject) == 1).kind
            except RuleError:
                if name.quoted or not (position or kind != "station"):
                    raise
                if position or get_close_matches(name.text, RELATIONS[kind], 1):
                    what = f"something that a {kind} has"
                    raise _unknown(name.place, name.text, what, RELATIONS[kind]) from None
                raise
        return kind, several

    def _named(self, name: Name, as_input: bool) -> Part:
        yard = self._yard_for(name)
        part = find_by_name(yard, name, as_input)
        known = self._other_inputs
        outside = part.kind == "relay" and not yard.plan.find_input(name.text)
        if outside and known is not None and name.text not in known:
            what = f"an input of {yard.plan.code}"
            raise _unknown(name.place, name.text, what, [*yard.plan.inputs, *known])
        return part

    def _yard_for(self, name: Name) -> Yard:
        if self._yard is None:
            reason = f"“{name.text[:60]}” is unknown; to name gear or inputs, choose a station"
            raise RuleError(name.place, reason)
        return self._yard

    def _operation(self, operation: Operation, kind: str) -> Tense:
        operator = operation.operator
        tenses = [self._tense(operand, kind) for operand in operation.operands]
        operation_figures(operator, operation.amounts, self._setting)
        if operator in _NEED_CONDITIONS and tenses[0] is not Tense.CONDITION:
            raise RuleError(operation.place, _NEED_CONDITIONS[operator])
        if operator == "tally" and tenses[1] is not Tense.CONDITION:
            raise RuleError(operation.operands[1].place, "after “while” goes a condition")
        events = [o for o, t in zip(operation.operands, tenses, strict=True) if Tense.EVENT in t]
        if operator == "both" and len(events) > 1:
            raise RuleError(events[1].place, "two events never coincide; use “then … within …”")
        if operator in _GIVE_EVENTS or (operator == "both" and events):
            return Tense.EVENT
        if operator in ("either", "fallback", "if_wired"):
            return Tense(sum({flag.value for tense in tenses for flag in tense}))
        return Tense.CONDITION

    def _setting(self, setting: Setting) -> Quantity:
        if setting.name in self._rule.settings:
            return self._rule.settings[setting.name]
        for properties in PROPERTIES.values():
            if setting.name in properties:
                return Quantity(1, properties[setting.name].unit)
        raise _unknown(setting.place, setting.name, "among the settings", self._rule.settings)
