"""Every word that a rule may use of each kind of part, for the reference page."""

from typing import NamedTuple

from alarms.language.syntax import Terms
from alarms.yard.relations import RELATIONS, Relation
from alarms.yard.train_words import TRAIN_STATES
from alarms.yard.traits import PROPERTIES, TRAITS


class Words(NamedTuple):
    kind: str
    roles: list[str]
    relations: dict[str, Relation]
    states: list[str]
    figures: list[str]


def vocabulary(terms: Terms) -> list[Words]:
    return [
        Words(
            kind,
            roles=[name for name in relations if name.isupper()],
            relations={name: found for name, found in relations.items() if not name.isupper()},
            states=[
                *(("up", "down") if kind == "relay" else ()),
                *TRAIN_STATES.get(kind, ()),
                *(name for of, name in terms if of == kind),
                *TRAITS[kind],
            ],
            figures=[f"${name}" for name in PROPERTIES.get(kind, ())],
        )
        for kind, relations in RELATIONS.items()
        if kind not in ("speed", "time")
    ]
