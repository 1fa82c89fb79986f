"""Ready-made SQL for the few statements that run for every batch.

Building a query takes the ORM several times as long as the database takes to run it, and with
ordinary traffic a batch is one or two events.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any, TypeVar

from django.db import connection
from django.db.models import JSONField, Model

_M = TypeVar("_M", bound=Model)


def select(model: type[_M], where: str, *values: object) -> list[_M]:
    statement, names, decoders = _selection(model)
    with connection.cursor() as cursor:
        cursor.execute(f"{statement} WHERE {where}", values)  # type: ignore[arg-type]
        rows = [list(row) for row in cursor.fetchall()]
    for row in rows:
        for at, decode in decoders:
            row[at] = decode(row[at], None, connection)
    return [model.from_db(connection.alias, names, row) for row in rows]


def update(instance: Model, names: Collection[str]) -> None:
    meta = instance._meta
    fields = [field for field in meta.concrete_fields if field.name in names]
    values = [
        field.get_db_prep_save(getattr(instance, field.attname), connection) for field in fields
    ]
    settings = ", ".join(f'"{field.column}" = %s' for field in fields)
    run(f"UPDATE {meta.db_table} SET {settings} WHERE {meta.pk.column} = %s", *values, instance.pk)


def run(statement: str, *values: object) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement, values)  # type: ignore[arg-type]


def ids_of(instances: Sequence[Model]) -> str:
    """For `IN (…)`. No row has the id 0, which keeps an empty list valid."""
    return ",".join(str(int(instance.pk)) for instance in instances) or "0"


@cache
def _selection(model: type[Model]) -> tuple[str, list[str], list[tuple[int, Callable[..., Any]]]]:
    fields = model._meta.concrete_fields
    columns = ", ".join(f'"{field.column}"' for field in fields)
    decoders = [(at, f.from_db_value) for at, f in enumerate(fields) if isinstance(f, JSONField)]
    return f"SELECT {columns} FROM {model._meta.db_table}", [f.attname for f in fields], decoders
