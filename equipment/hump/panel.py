"""A hump's objects: their states, their situations, and their parameters against the norms."""

from collections import Counter, defaultdict
from dataclasses import asdict

from django.core.paginator import Paginator

from equipment.hump.reference import directory_of
from equipment.kinds import Panel, Query
from equipment.models import Equipment
from protocols.hump import catalogue
from protocols.hump.directory import Directory, Key
from protocols.hump.reference import Parameter
from protocols.logbook import Value

_OBJECTS_A_PAGE = 50


class Yard:
    def __init__(self, equipment: Equipment, directory: Directory) -> None:
        self._equipment, self._directory = equipment, directory
        self._situations: dict[str, list[int]] = defaultdict(list)
        for name, held in equipment.inputs.items():
            if held.value is True:
                gear, _, code = name.rpartition(" SITUATION ")
                self._situations[gear].append(int(code))
        self._parameters: dict[Key, list[tuple[str, Parameter]]] = defaultdict(list)
        for key, parameter in directory.parameters.items():
            self._parameters[key[0], parameter.object].append(
                (directory.parameter_input(key), parameter)
            )

    def find(self, search: str, type_: str) -> list[Key]:
        """In the order of the reference data."""
        return [
            key
            for key, each in self._directory.objects.items()
            if type_ in ("", str(each.type)) and search.casefold() in each.name.casefold()
        ]

    def trouble(self, key: Key) -> str:
        """The worst that is wrong with an object: `failure`, `warning` or nothing."""
        codes = self._situations.get(self._directory.gear(key), ())
        severities = {catalogue.situation(code).severity for code in codes} - {"routine"}
        if "failure" in severities:
            return "failure"
        value, parameters = self._equipment.value, self._parameters.get(key, ())
        outside = any(_against_norms(value(name), each) for name, each in parameters)
        return "warning" if severities or outside else ""

    def describe(self, key: Key) -> Panel:
        directory, each = self._directory, self._directory.objects[key]
        state = self._equipment.value(directory.state_input(key))
        return {
            "place": key[0],
            "id": each.id,
            "name": directory.gear(key),
            "type": _term(each.type, catalogue.object_type(each.type)),
            "state": None
            if state is None
            else _term(int(state), catalogue.state(each.type, int(state))),
            "trouble": self.trouble(key) or None,
            "situations": [
                _term(code, catalogue.situation(code))
                for code in self._situations.get(directory.gear(key), ())
            ],
            "parameters": [self._parameter(*named) for named in self._parameters.get(key, ())],
        }

    def _parameter(self, name: str, parameter: Parameter) -> Panel:
        value = self._equipment.value(name)
        return {
            "input": name,
            "name": parameter.name,
            "description": parameter.description,
            "type": _term(parameter.type, catalogue.parameter(parameter.type)),
            "value": value,
            "minimum": parameter.minimum,
            "maximum": parameter.maximum,
            "operating": parameter.operating,
            "outside": _against_norms(value, parameter) or None,
        }


def panel(equipment: Equipment) -> Panel:
    directory = directory_of(equipment)
    if directory is None:
        return {"version": None}
    types = Counter(each.type for each in directory.objects.values())
    return {
        "version": directory.reference.version,
        "places": list(directory.reference.objects),
        "types": [
            _term(code, catalogue.object_type(code)) | {"objects": n}
            for code, n in sorted(types.items())
        ],
    }


def dress(equipment: Equipment, panel: Panel, query: Query) -> Panel:
    directory = directory_of(equipment)
    if directory is None:
        return {}
    yard = Yard(equipment, directory)
    order = {"failure": 0, "warning": 1, "": 2}
    found = sorted(
        yard.find(query.get("search", ""), query.get("type", "")),
        key=lambda key: order[yard.trouble(key)],
    )
    page = Paginator(found, _OBJECTS_A_PAGE).get_page(query.get("page"))
    return {"page": page, "objects": [yard.describe(key) for key in page]}


def norms_of(equipment: Equipment, name: str) -> tuple[float, ...]:
    directory = directory_of(equipment)
    for key, parameter in directory.parameters.items() if directory else ():
        if directory and directory.parameter_input(key) == name:
            return tuple(
                norm for norm in (parameter.minimum, parameter.maximum) if norm is not None
            )
    return ()


def _against_norms(value: Value, parameter: Parameter) -> str:
    if isinstance(value, float):
        if parameter.maximum is not None and value > parameter.maximum:
            return "high"
        if parameter.minimum is not None and value < parameter.minimum:
            return "low"
    return ""


def _term(code: int, term: catalogue.Term) -> Panel:
    return {"code": code} | {name: text for name, text in asdict(term).items() if text}
