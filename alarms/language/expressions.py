"""Parses one expression. The grammar is in grammar.lark."""

import re
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from alarms.language.syntax import (
    Amount,
    Comparison,
    Expression,
    Figure,
    Name,
    Operation,
    Place,
    Quantity,
    RuleError,
    Scope,
    Setting,
    State,
    Subject,
    Sum,
    Unit,
)

MAX_DEPTH = 30
_MILLISECONDS = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000}
_SUMS = {"plus": "+", "minus": "-", "share": "of"}
_QUANTIFIERS = {"one": "", "any_of": "any", "every_of": "every"}
_TOKENS = {
    "WORD": "a name",
    "QUOTED": "a name in quotes",
    "DURATION": Unit.DURATION.value,
    "PERCENT": "a percentage",
    "NUMBER": "a number",
    "SETTING": "a $setting",
    "$END": "the end",
}


def parse_expression(text: str, at: Place) -> Expression:
    """`at` is where `text` begins in the rule, so that errors point into the rule."""
    expression: Expression = _parse(text, at, "start")
    return expression


def parse_subject(text: str, at: Place) -> Subject:
    subject: Subject = _parse(text, at, "subject")
    return subject


def parse_quantity(text: str, at: Place) -> Quantity:
    amount: Amount = _parse(text, at, "amount")
    if not isinstance(amount, Figure):
        raise RuleError(at, "expected a figure such as 20 s, 10% or 3")
    return amount.quantity


@cache
def _parser() -> Lark:
    starts = ["start", "subject", "amount"]
    return Lark.open("grammar.lark", rel_to=__file__, parser="lalr", start=starts)


def _parse(text: str, at: Place, start: str) -> Any:
    try:
        return _build(_parser().parse(text, start=start), at, 0)
    except UnexpectedCharacters as error:
        reason = "this quote is not closed" if error.char == '"' else f"unexpected {error.char!r}"
        raise RuleError(_shift(at, error.line, error.column), reason) from None
    except UnexpectedToken as error:
        raise _unexpected(error, text, at) from None


def _unexpected(error: UnexpectedToken, text: str, at: Place) -> RuleError:
    choices = sorted(map(_spelling, error.accepts or error.expected))
    expected = " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))
    if error.token.type == "$END":
        lines = text.rstrip().split("\n")
        end = _shift(at, len(lines), len(lines[-1]) + 1)
        return RuleError(end, f"something is missing here: expected {expected}")
    reason = f"expected {expected}, not “{error.token[:40]}”"
    if error.token in ("and", "or") and "“until”" in choices:
        reason = f"put brackets round the timed part before “{error.token}”"
    return RuleError(_shift(at, error.line, error.column), reason)


def _spelling(terminal: str) -> str:
    return _TOKENS.get(terminal) or f"“{_parser().get_terminal(terminal).pattern.value}”"


def _shift(at: Place, line: int, column: int) -> Place:
    return Place(at.line + line - 1, column + at.column - 1 if line == 1 else column)


def _build(tree: Tree[Token], at: Place, depth: int) -> Any:
    first = tree
    while isinstance(token := first.children[0], Tree):
        first = token
    place = _shift(at, token.line or 1, token.column or 1)
    if depth > MAX_DEPTH:
        raise RuleError(place, f"nested more than {MAX_DEPTH} deep; name a part of it as a term")
    if first is tree:
        return _leaf(tree.data, [str(child) for child in tree.children], place)
    parts = [_build(child, at, depth + 1) for child in tree.children if isinstance(child, Tree)]
    if tree.data == "subject":
        return tuple(reversed(parts))
    if tree.data in _SUMS:
        return Sum(place, _SUMS[tree.data], *parts)
    if tree.data in _QUANTIFIERS:
        return Scope(place, _QUANTIFIERS[tree.data], *parts)
    if tree.data in ("above", "below"):
        return Comparison(place, tree.data == "above", parts[0])
    amounts = tuple(part for part in parts if isinstance(part, Amount))
    operands = tuple(part for part in parts if not isinstance(part, Amount))
    return Operation(place, str(tree.data), operands, amounts)


def _leaf(form: str, words: list[str], place: Place) -> Any:
    word = words[-1]
    picks = Operation(place, "begins", (State(place, "up"),))
    drops = Operation(place, "ends", (State(place, "up"),))
    match form:
        case "name":
            return Name(place, word.strip('"'), word.startswith('"'), "".join(words[:-1]))
        case "state":
            return State(place, word)
        case "picks":
            return picks
        case "drops":
            return drops
        case "changes":
            return Operation(place, "either", (picks, drops))
        case "setting":
            return Setting(place, word[1:])
        case "duration":
            size, unit = re.split(r"\s*(?=[a-z])", word, maxsplit=1)
            return Figure(place, Quantity(round(float(size) * _MILLISECONDS[unit]), Unit.DURATION))
        case "percent":
            return Figure(place, Quantity(float(word[:-1]), Unit.PERCENT))
    return Figure(place, Quantity(float(word), Unit.NUMBER))
