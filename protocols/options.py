"""Site settings: frozen dataclasses, filled from the `key=value` text that users type."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

T = TypeVar("T")

_LONGEST_TEXT = 200
_YES_OR_NO = dict.fromkeys(("yes", "true", "on", "1"), True) | dict.fromkeys(
    ("no", "false", "off", "0"), False
)


class OptionError(ValueError):
    """An option is unknown, or its value is not allowed."""


def between(low: float, high: float, *, default: Any) -> Any:
    """A numeric field that refuses values outside `low`..`high`."""
    return dataclasses.field(default=default, metadata={"range": (low, high)})


def read_options(settings: type[T], options: Mapping[str, object]) -> T:
    """Build the dataclass `settings`, or say which option is wrong and why."""
    fields = {field.name: field for field in dataclasses.fields(settings)}  # type: ignore[arg-type]
    hints = get_type_hints(settings)
    values = {}
    for name, given in options.items():
        if name not in fields:
            raise OptionError(f"unknown option {name!r}; the options are {', '.join(fields)}")
        try:
            values[name] = _read_value(str(given), hints[name], fields[name].metadata.get("range"))
        except ValueError as error:
            raise OptionError(f"option {name}: {error}") from None
    return settings(**values)


def _read_value(text: str, hint: Any, limits: tuple[float, float] | None) -> object:
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"longer than {_LONGEST_TEXT} characters")
    if limits is not None:
        return _read_number(text, float if hint is float else int, *limits)
    if type(None) in get_args(hint):
        hint = get_args(hint)[0]
    if hint is bool:
        return _choose(text, _YES_OR_NO, "yes, no")
    if get_origin(hint) is Literal:
        return _choose(text, {word: word for word in get_args(hint)}, ", ".join(get_args(hint)))
    return text


def _choose(text: str, choices: Mapping[str, object], described: str) -> object:
    if text.lower() not in choices:
        raise ValueError(f"{text!r} is not one of {described}")
    return choices[text.lower()]


def _read_number(text: str, kind: type, low: float, high: float) -> float:
    try:
        number = float(text) if kind is float else int(text, 16 if "x" in text.lower() else 10)
    except ValueError:
        raise ValueError(f"{text!r} is not a {'' if kind is float else 'whole '}number") from None
    if not low <= number <= high:
        raise ValueError(f"{text} is outside {low} to {high}")
    return number
