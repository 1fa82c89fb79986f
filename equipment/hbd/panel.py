"""The two signs, their sensors and the sounder."""

from equipment.hbd.models import SignCommand
from equipment.kinds import Panel, Query
from equipment.models import Equipment
from equipment.watch import is_live
from protocols.hbd.packets import POINTS
from protocols.hbd.settings import Settings
from protocols.logbook import Value


def panel(equipment: Equipment) -> Panel:
    settings: Settings = equipment.options
    switchboard = settings.role == "switchboard"
    return {
        "role": settings.role,
        "train": equipment.value(f"{equipment.prefix} TRAIN"),
        "sounder": equipment.value(f"{equipment.prefix} SOUNDER"),
        "sides": [
            _side(equipment, side, settings)
            for side in (("left", "right") if switchboard else (settings.role,))
        ],
    }


def dress(equipment: Equipment, panel: Panel, query: Query) -> Panel:
    commands = equipment.commands.select_related("asked_by").order_by("-pk")[:5]
    return {"commands": commands, "actions": SignCommand.Action.choices}


def _side(equipment: Equipment, side: str, settings: Settings) -> Panel:
    unit = f"{equipment.prefix} {side.upper()}"
    inputs = unit if settings.role == "switchboard" else f"{unit} LINE"
    chains = (equipment.value(f"{inputs} SIGN POINT {n} CHAINS") for n in range(1, POINTS + 1))
    return {
        "side": side,
        "sign": equipment.value(f"{inputs} SIGN"),
        "sign_failed": equipment.value(f"{inputs} SIGN FAILED"),
        "sensor": equipment.value(f"{inputs} SENSOR"),
        "temperature": _temperature(equipment, unit),
        "points": [{"chains": count, "health": _health(count, settings)} for count in chains],
    }


def _health(chains: Value, settings: Settings) -> str:
    if not isinstance(chains, float):
        return "unknown"
    return (
        "sound"
        if chains >= settings.chains
        else "worn"
        if chains >= settings.fewest_chains
        else "failed"
    )


def _temperature(equipment: Equipment, unit: str) -> Value:
    """Only a line tells it, so a switchboard borrows it from a link of the same network."""
    source = equipment.source
    links = Equipment.objects.filter(
        source__protocol=source.protocol,
        source__network=source.network,
        source__station=source.station,
    )
    for other in links.select_related("source"):
        degrees = other.value(f"{unit} LINE TEMPERATURE")
        if degrees is not None and (other == equipment or is_live(other)):
            return degrees
    return None
