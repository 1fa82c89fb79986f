"""Planned against done, as the page and the API give it."""

from collections.abc import Sequence
from typing import Any

from equipment.hump.models import InstructionItem, Work
from equipment.hump.reference import gear_at
from equipment.hump.works import status_of
from equipment.models import Equipment
from equipment.summary import iso
from protocols.hump import catalogue
from runtime import clock


def describe_works(equipment: Equipment, works: Sequence[Work]) -> list[dict[str, Any]]:
    listed = InstructionItem.objects.filter(
        station=equipment.station, item__in={w.item for w in works}
    )
    items, now = {item.item: item for item in listed.defer("cards")}, clock.now()
    gear = gear_at(equipment.source.station_id)

    def describe(work: Work) -> dict[str, Any]:
        item = items.get(work.item)
        return {
            "id": work.pk,
            "status": status_of(work, now),
            "place": work.place,
            "item": work.item,
            "item_name": item and f"{item.number} {item.name}",
            "object": work.object,
            "gear": gear.get(work.place, {}).get(work.object),
            "asset": work.asset,
            "gang": work.gang,
            "work_code": work.work_code or (item.work_code if item else ""),
            "begins": iso(equipment, work.begins if work.planned else None),
            "ends": iso(equipment, work.ends if work.planned else None),
            "done_begins": iso(equipment, work.done_begins),
            "done_ends": iso(equipment, work.done_ends),
            "evidence": [catalogue.situation(code).english for code, _ in work.evidence],
        }

    return [describe(work) for work in works]
