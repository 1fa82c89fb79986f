"""Each consist in range, with its lead and remotes side by side."""

from collections import defaultdict
from typing import Any

from django.utils.translation import gettext_lazy as _

from equipment.kinds import Panel, Query
from equipment.models import Equipment
from equipment.trend import draw_trend
from protocols.dpcs import tables
from protocols.dpcs.monitor import input_name
from runtime import clock

_MEASURES = {
    "notch": _("Notch"),
    "speed": _("Speed"),
    "tractive_effort": _("Tractive effort"),
    "db_percent": _("Dynamic brake"),
    "er_pressure": _("Equalising reservoir"),
    "bp_pressure": _("Brake pipe"),
    "bc_pressure": _("Brake cylinder"),
    "mr_pressure": _("Main reservoir"),
    "air_flow": _("Air flow"),
    "grid_power": _("Grid power"),
    "battery_current": _("Battery current"),
    "train_line_13": _("Train line 13"),
    "version": _("Software version"),
}
_TREND_SPAN = 10 * clock.MINUTE


def panel(equipment: Equipment) -> Panel:
    locos: dict[int, dict[str, Any]] = defaultdict(dict)
    for name, held in equipment.inputs.items():
        loco, _space, field = name.partition(" ")
        locos[int(loco)][field.lower()] = held.value
    consists: dict[int, list[int]] = defaultdict(list)
    for number in sorted(locos, key=lambda number: (locos[number].get("position", 0), number)):
        if "lead" in locos[number]:
            consists[int(locos[number]["lead"])].append(number)
    return {
        "consists": [
            {
                "lead": {"number": lead, **locos[lead]},
                "remotes": [{"number": remote, **locos[remote]} for remote in remotes],
            }
            for lead, remotes in sorted(consists.items())
        ]
    }


def dress(equipment: Equipment, panel: Panel, query: Query) -> Panel:
    alarmed = set(equipment.alarms.filter(ends=None).values_list("gear", flat=True))
    return {"consists": [_side_by_side(equipment, each, alarmed) for each in panel["consists"]]}


def _side_by_side(equipment: Equipment, consist: Panel, alarmed: set[str]) -> Panel:
    locos, now = [consist["lead"], *consist["remotes"]], clock.now()
    rows = [
        {
            "label": label,
            "unit": tables.MEASURES[field].unit if field in tables.MEASURES else "",
            "places": 2 if field.endswith("_pressure") else 0,
            "cells": [(input_name(loco["number"], field), loco.get(field)) for loco in locos],
        }
        for field, label in _MEASURES.items()
    ]
    trends = {
        _MEASURES[field]: draw_trend(
            equipment,
            {str(loco["number"]): input_name(loco["number"], field) for loco in locos},
            now - _TREND_SPAN,
            now,
        )
        for field in ("bp_pressure", "bc_pressure", "notch")
    }
    heads = [
        {
            "number": loco["number"],
            "phase": loco.get("phase"),
            "alarmed": str(loco["number"]) in alarmed,
            "flags": [name.replace("_", " ") for name in tables.FLAG_NAMES if loco.get(name)],
        }
        for loco in locos
    ]
    return {"locos": heads, "rows": rows, "trends": trends}
