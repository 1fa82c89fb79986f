"""Draws a checked rule for one piece of gear."""

from collections.abc import Iterable, Mapping

from alarms.engine.circuit import DROPPED_TOGETHER, EDGE, Belief, Element, Gauge, Terminal, Wires
from alarms.engine.draft import FALSE, LEFT_OUT, NOTHING, TRUE, Draft, Drawn, lacking, negated
from alarms.engine.logic import Since, Until
from alarms.engine.timing import Burst, Followed, Held, Pulse, Recent, Tally, Unfollowed
from alarms.language.amounts import measure, operation_figures
from alarms.language.checker import find_by_name
from alarms.language.syntax import (
    Comparison,
    Expression,
    Operation,
    Quantity,
    Rule,
    RuleError,
    Scope,
    Setting,
    State,
    Subject,
    Terms,
)
from alarms.yard.parts import Part, Yard
from alarms.yard.relations import relation
from alarms.yard.train_words import MEASURE_UNITS, TRAIN_STATES
from alarms.yard.traits import PROPERTIES, TRAITS

MAX_SIZE = 100_000
"""How many pieces a user's rule may come to, once it is written out for all of its gear."""

_ELEMENTS: dict[str, type[Element]] = {
    "held": Held, "held_over": Held, "pulse": Pulse, "pulse_over": Pulse, "recent": Recent,
    "burst": Burst, "tally": Tally, "followed": Followed, "unfollowed": Unfollowed,
    "until": Until, "since": Since, "never_since": Since,
}  # fmt: skip


class _NotStatedError(Exception):
    """The station file does not give a figure that the rule needs."""


class Compiler:
    def __init__(self, yard: Yard, terms: Terms, draft: Draft) -> None:
        self._yard, self._shared_terms, self._draft = yard, terms, draft
        self._drawn_terms: dict[tuple[Expression, Part], Drawn] = {}
        self._related: dict[tuple[Part, str], list[Part]] = {}
        self._settings: Mapping[str, Quantity] = {}
        self._settings_read = self._size = 0

    def begin(self, rule: Rule) -> None:
        self._rule, self._size = rule, 0
        self._own_terms = rule.terms

    def draw(self, part: Part, settings: Mapping[str, Quantity]) -> Drawn:
        """The rule's condition for `part`: plain FALSE if the rule does not concern it."""
        rule, self._settings = self._rule, settings
        where = self._draw(rule.where, part, part) if rule.where else TRUE
        if not where.wires and not where.left_out:
            return Drawn(lacks=where.lacks)
        return self._draft.both([where, self._draw(rule.when, part, part)])

    def events(self, words: Iterable[str], part: Part) -> Wires:
        """Whenever one of these shared words comes to hold of `part`."""
        return tuple(wire for word in words for wire in self._shared(word, part).events)

    def evidence(self, part: Part) -> tuple[str, ...]:
        shown = [
            found
            for subject in self._rule.evidence
            for found in self._follow(subject, part, as_input=len(subject) == 1)
        ]
        return tuple(dict.fromkeys(name for p in shown for name in self._yard.inputs_of(p)))

    def _draw(self, expression: Expression, part: Part, owner: Part) -> Drawn:
        """`owner` is the gear that the rule or term is about, whose properties it may use."""
        self._size += 1
        if self._size > MAX_SIZE and not self._rule.builtin:
            reason = f"too large: written out for this station it has over {MAX_SIZE:,} parts"
            raise RuleError(expression.place, reason)
        try:
            match expression:
                case Scope():
                    return self._scope(expression, part, owner)
                case State():
                    return self._state(expression.name, part)
                case Operation():
                    return self._operation(expression, part, owner)
                case Comparison():
                    unit = MEASURE_UNITS[part.kind]
                    limit = measure(expression.limit, unit, lambda s: self._figure(s, owner))
                    return self._compared(part, expression.above, limit)
        except _NotStatedError as error:
            return lacking(str(error))

    def _compared(self, part: Part, above: bool, limit: float) -> Drawn:
        if part.kind != "relay":
            gear, word = part.detail
            return self._belief(word, gear, above, limit)
        if not part.detail:
            return lacking(part.name)
        return Drawn((self._draft.add(Gauge, (), part.detail[0].input, above, limit),))

    def _belief(self, word: str, part: Part, above: bool = True, limit: float = 0) -> Drawn:
        """The words of a signal or a leg need the tracks on both sides of it."""
        yard = self._yard
        if part.kind == "track":
            tracks, stated, key = [part.name], yard.gear(part).next, "next"
        elif part.kind == "leg":
            tracks, key = [part.detail[0].track, getattr(*part.detail)], "neighbour"
            stated = tracks[1]
        else:
            rear, ahead = yard.gear(part).rear, yard.gear(part).ahead
            tracks = [rear, ahead] if word == "approached" else [ahead, rear]
            stated, key = rear and ahead, "ahead" if rear else "rear"
        if not stated:
            return lacking(f"“{key}” for {part}")
        relays = [yard.track_relay(track) for track in tracks]
        if missing := [relay.name for relay in relays if not relay.detail]:
            return lacking(*missing)
        inputs = tuple(relay.detail[0].input for relay in relays)
        return Drawn(
            (self._draft.add(Belief, (), word, tracks[0], tracks[-1], inputs, above, limit),)
        )

    def _state(self, name: str, part: Part) -> Drawn:
        own = self._own_terms.get((part.kind, name))
        return self._term(own.meaning, part) if own else self._shared(name, part)

    def _shared(self, name: str, part: Part) -> Drawn:
        if trait := TRAITS.get(part.kind, {}).get(name):
            return TRUE if trait(self._yard, part) else FALSE
        if part.kind == "relay" and name in ("up", "down"):
            if not part.detail:
                return lacking(part.name)
            contacts = [self._draft.add(Terminal, (), r.input) + r.inverted for r in part.detail]
            up = self._draft.both([Drawn((contact,)) for contact in contacts])
            return up if name == "up" else negated(up)
        if (part.kind, name) == ("station", "dropped-together"):
            return Drawn((self._draft.add(Terminal, (), DROPPED_TOGETHER),))
        if name in TRAIN_STATES.get(part.kind, ()):
            return self._belief(name, part)
        # A shared term means the same, whatever words a rule has defined for itself.
        own, self._own_terms = self._own_terms, {}
        try:
            return self._term(self._shared_terms[part.kind, name].meaning, part)
        finally:
            self._own_terms = own

    def _term(self, term: Expression, part: Part) -> Drawn:
        if (term, part) in self._drawn_terms:
            return self._drawn_terms[term, part]
        settings_read = self._settings_read
        drawn = self._draw(term, part, part)
        if self._settings_read == settings_read:  # else another rule may set it differently
            self._drawn_terms[term, part] = drawn
        return drawn

    def _scope(self, scope: Scope, part: Part, owner: Part) -> Drawn:
        parts = self._follow(scope.subject, part, scope.about_relay)
        drawn = [self._draw(scope.body, found, owner) for found in parts]
        if scope.quantifier == "every":
            return self._draft.both(drawn)
        if scope.quantifier == "any":
            return self._draft.either(drawn) if drawn else NOTHING
        if drawn:
            return drawn[0]
        return lacking(f"“{scope.subject[0].text}” for {part}")

    def _follow(self, subject: Subject, part: Part, as_input: bool) -> list[Part]:
        parts, kind = [part], part.kind
        for name in subject:
            if name.quoted or not (found := relation(kind, name.text)):
                parts = [find_by_name(self._yard, name, as_input and len(subject) == 1)]
                kind = parts[0].kind
                continue
            reached: list[Part] = []
            for start in parts:
                if (related := self._related.get((start, name.text))) is None:
                    related = self._related[start, name.text] = found.follow(self._yard, start)
                reached += related
            parts = list(dict.fromkeys(reached)) if len(parts) > 1 else reached
            kind = found.target
        return parts

    def _operation(self, operation: Operation, part: Part, owner: Part) -> Drawn:
        operator, operands = operation.operator, []
        for expression in operation.operands:
            operands.append(drawn := self._draw(expression, part, owner))
            if operator == "both" and drawn == FALSE:
                return FALSE
            if operator == "fallback" and not drawn.missing:
                return drawn
        first = operands[0]
        match operator:
            case "both":
                return self._draft.both(operands)
            case "either":
                return self._draft.either(operands)
            case "negated":
                return negated(first)
            case "fallback":
                return next((operand for operand in operands if operand.lacks), first)
            case "if_wired":
                return LEFT_OUT if first.missing else Drawn(first.wires)
            case "begins":
                return first._replace(wires=first.events)
            case "ends":
                return (opposite := negated(first))._replace(wires=opposite.events)
        if not first.wires:
            return negated(first) if operator == "never_since" else first
        figures = operation_figures(operator, operation.amounts, lambda s: self._figure(s, owner))
        if operator.endswith("_over"):
            figures = (figures[0] + 1, *figures[1:])
        drawn = self._suffix(_ELEMENTS[operator], operands, figures)
        return negated(drawn) if operator == "never_since" else drawn

    def _suffix(
        self, kind: type[Element], operands: list[Drawn], figures: tuple[int, ...]
    ) -> Drawn:
        first, second = operands[0], operands[-1] if len(operands) > 1 else None
        groups, lacks = [first.wires], first.lacks
        if kind in (Burst, Tally, Followed, Unfollowed):
            groups = [first.events]
        if first == TRUE and kind in (Held, Recent):
            return TRUE
        if second is not None:
            # These go by the second operand's being false, so it must be watched in full.
            if second.lacks and (kind in (Until, Unfollowed, Since) or not second.wires):
                return Drawn(lacks=second.lacks)
            parallel = kind in (Until, Followed, Unfollowed)
            groups.append(self._draft.in_parallel(second.wires) if parallel else second.wires)
            lacks |= second.lacks
        cell = self._draft.add(kind, groups, *figures)
        return Drawn((cell | EDGE if kind in (Pulse, Followed, Unfollowed) else cell,), lacks)

    def _figure(self, setting: Setting, owner: Part) -> Quantity:
        if setting.name in self._settings:
            self._settings_read += 1
            return self._settings[setting.name]
        known = PROPERTIES.get(owner.kind, {}).get(setting.name)
        if not known:
            raise RuleError(setting.place, f"a {owner.kind} has no ${setting.name}")
        if (size := known.size(self._yard, owner)) is None:
            raise _NotStatedError(f"{known.needs} for {owner.name}")
        return Quantity(size, known.unit)
