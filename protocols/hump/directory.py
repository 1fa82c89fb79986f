"""The names of a hump's gear and inputs, made from its reference data.

    <object> STATE              the code of its state
    <object> SITUATION <code>   up while the situation lasts
    <object> <parameter>        a parameter's value

An object with no name, or with one that another shares, has `#place.id` added to it, and so
has a parameter. An object that the reference data does not list is `#place.id` alone.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from protocols.hump.reference import Object, Parameter, Reference

Key = tuple[int, int]
"""A place, and the id of an object or a parameter there."""

_LONGEST_NAME = 32


class Directory:
    def __init__(self, reference: Reference) -> None:
        self.reference = reference
        self.objects: dict[Key, Object] = {
            (place, each.id): each for place, listed in reference.objects.items() for each in listed
        }
        self.parameters: dict[Key, Parameter] = {
            (place, each.id): each
            for block in (reference.numeric, reference.other)
            for place, listed in block.items()
            for each in listed
        }
        self._gear = _distinct({key: _tidy(each.name) for key, each in self.objects.items()})
        self._inputs = _distinct(
            {
                key: f"{self.gear((key[0], each.object))} {_parameter_name(key, each)}"
                for key, each in self.parameters.items()
            }
        )

    def gear(self, key: Key) -> str:
        return self._gear.get(key) or _number(key)

    def state_input(self, key: Key) -> str:
        return f"{self.gear(key)} STATE"

    def situation_input(self, key: Key, situation: int) -> str:
        return f"{self.gear(key)} SITUATION {situation}"

    def parameter_input(self, key: Key) -> str:
        return self._inputs.get(key) or f"PARAMETER {_number(key)}"


def _parameter_name(key: Key, parameter: Parameter) -> str:
    name = _tidy(parameter.name)
    taken = not name or _plain(name) == "state" or _plain(name).startswith("situation")
    return f"{name} {_number(key)}".lstrip() if taken else name


def _distinct(names: Mapping[Key, str]) -> dict[Key, str]:
    uses = Counter(map(_plain, names.values()))
    return {
        key: name if name and uses[_plain(name)] == 1 else f"{name} {_number(key)}".lstrip()
        for key, name in names.items()
    }


def _tidy(name: str) -> str:
    printable = "".join(c if c.isprintable() and c != '"' else " " for c in name)
    return " ".join(printable.split())[:_LONGEST_NAME].rstrip()


def _plain(name: str) -> str:
    """Rules find inputs whatever their case, spaces, `_` and `-`."""
    return name.casefold().replace(" ", "").replace("_", "").replace("-", "")


def _number(key: Key) -> str:
    return f"#{key[0]}.{key[1]}"
