"""What the panel's states and kinds of gear are called."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext


def states() -> dict[str, str]:
    return {
        "unknown": _("Unknown"),
        "unmonitored": _("Not monitored"),
        "clear": pgettext("track", "Clear"),
        "occupied": _("Occupied"),
        "locked": _("Route locked"),
        "normal": _("Normal"),
        "reverse": _("Reverse"),
        "undetected": _("Not detected"),
        "red": _("Red"),
        "yellow": _("Yellow"),
        "double-yellow": _("Double yellow"),
        "green": _("Green"),
        "blank": pgettext("signal", "Blank"),
        "on": pgettext("signal", "On"),
        "off": pgettext("signal", "Off"),
        "closed": pgettext("gate", "Closed"),
        "open": pgettext("gate", "Open"),
        "in": _("In and locked"),
        "out": pgettext("crank handle", "Out"),
        "line-closed": _("Line closed"),
        "line-clear": _("Line clear"),
        "train-on-line": _("Train on line"),
        "train-going-to": _("Train going to"),
        "train-coming-from": _("Train coming from"),
        "received": _("Slot received"),
        "given": _("Slot given"),
        "no-slot": _("No slot"),
        "free": pgettext("sub-route", "Free"),
        "standing-by": _("Standing by"),
        "in-use": _("In use"),
        "ok": _("In limits"),
        "low": _("Low"),
        "high": _("High"),
        "idle": _("Normal"),
        "active": _("Operated"),
    }


def gear_kinds() -> dict[str, str]:
    return {
        "track": _("Track"),
        "point": _("Point"),
        "signal": _("Signal"),
        "route": _("Route"),
        "gate": _("Gate"),
        "crank_handle": _("Crank handle"),
        "block": _("Block"),
        "slot": _("Slot"),
        "sub_route": _("Sub-route"),
        "supply": _("Supply"),
        "contact": _("Contact"),
    }
