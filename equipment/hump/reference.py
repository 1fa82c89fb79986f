"""Keeping a hump's reference data, from which its objects appear."""

from base64 import b64decode
from functools import lru_cache
from itertools import starmap
from typing import Any

from equipment.hump.models import ReferenceData
from equipment.models import Equipment
from protocols.hump.directory import Directory
from protocols.hump.reference import Reference
from protocols.hump.settings import Settings
from protocols.options import read_options
from stations.models import new_edition


def store_reference(equipment: Equipment, content: dict[str, Any]) -> None:
    fields = content | {"data": b64decode(content["data"]), "edition": new_edition()}
    ReferenceData.objects.update_or_create(equipment=equipment, defaults=fields)


def directory_of(equipment: Equipment) -> Directory | None:
    edition = (
        ReferenceData.objects.filter(pk=equipment.pk).values_list("edition", flat=True).first()
    )
    return None if edition is None else _read(equipment.pk, edition)


def gear_at(station_id: int | None) -> dict[int, dict[int, str]]:
    """The names of a station's objects, by place and id.

    A server link has no reference data of its own, so that of any of the station's links will do.
    """
    stored = ReferenceData.objects.filter(equipment__source__station=station_id)
    gear: dict[int, dict[int, str]] = {}
    for directory in starmap(_read, stored.values_list("pk", "edition")):
        for place, objects in directory.reference.objects.items():
            gear.setdefault(place, {}).update(
                {o.id: directory.gear((place, o.id)) for o in objects}
            )
    return gear


@lru_cache(maxsize=8)
def _read(pk: int, _edition: int) -> Directory:
    stored = ReferenceData.objects.get(pk=pk)
    settings = read_options(
        Settings, {"byte_order": stored.byte_order, "encoding": stored.encoding}
    )
    return Directory(Reference.decode(bytes(stored.data), settings))
