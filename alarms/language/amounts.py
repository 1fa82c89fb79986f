"""The little arithmetic that rules need: `$timer + 10%`, `50% of $nominal`."""

from collections.abc import Callable

from alarms.language.reader import MAX_DURATION
from alarms.language.syntax import Amount, Figure, Quantity, RuleError, Setting, Unit

MAX_COUNT = 100


def evaluate(amount: Amount, lookup: Callable[[Setting], Quantity]) -> Quantity:
    if isinstance(amount, Figure):
        return amount.quantity
    if isinstance(amount, Setting):
        return lookup(amount)
    left, right = evaluate(amount.left, lookup), evaluate(amount.right, lookup)
    if amount.operator == "of":
        if left.unit is not Unit.PERCENT:
            raise RuleError(amount.place, f"before “of” goes {Unit.PERCENT.value}")
        return Quantity(right.size * left.size / 100, right.unit)
    sign = 1 if amount.operator == "+" else -1
    if right.unit is left.unit:
        return Quantity(left.size + sign * right.size, left.unit)
    if right.unit is Unit.PERCENT:
        return Quantity(left.size * (100 + sign * right.size) / 100, left.unit)
    raise RuleError(amount.place, f"{left} and {right} cannot be added or subtracted")


def measure(amount: Amount, unit: Unit, lookup: Callable[[Setting], Quantity]) -> float:
    quantity = evaluate(amount, lookup)
    if quantity.unit is not unit:
        raise RuleError(amount.place, f"expected {unit.value}, not {quantity}")
    return quantity.size


def operation_figures(
    operator: str, amounts: tuple[Amount, ...], lookup: Callable[[Setting], Quantity]
) -> tuple[int, ...]:
    """An operation's amounts as whole numbers: a count first, if it has one, then milliseconds."""
    figures = []
    for position, amount in enumerate(amounts):
        if position == 0 and operator in ("burst", "tally"):
            size = measure(amount, Unit.NUMBER, lookup)
            if size not in range(2, MAX_COUNT + 1):
                raise RuleError(amount.place, f"a count is a whole number from 2 to {MAX_COUNT}")
        else:
            size = measure(amount, Unit.DURATION, lookup)
            if not 0 <= size <= MAX_DURATION:
                raise RuleError(amount.place, "a duration is between 0 s and 168 h")
        figures.append(round(size))
    if operator in ("pulse", "pulse_over") and figures[0] > figures[1]:
        raise RuleError(amounts[0].place, "the shorter time goes first, and this is the longer")
    return tuple(figures)
