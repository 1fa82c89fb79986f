from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

from django import template
from django.utils.timezone import get_default_timezone
from django.utils.translation import gettext as _

from runtime import clock

register = template.Library()

_NOT_GIST = ("records", "packed_time", "odd_year", "data", "crc", "crc_verified", "type")


@register.filter
def stamp(time: int | None, zone: tzinfo | str | None = None) -> str:
    if not time:
        return "–"
    known = zone if isinstance(zone, tzinfo) else get_default_timezone()
    return f"{clock.to_datetime(time, known):%d/%m/%Y %H:%M:%S}"


@register.filter
def time_of_day(time: int) -> str:
    return clock.to_iso(time, get_default_timezone())[11:23]


@register.filter
def ago(time: int | None) -> str:
    if not time:
        return _("never")
    return _("%(span)s ago") % {"span": span(max(clock.now() - time, 0) // 1000 * 1000)}


@register.filter
def span(ms: int) -> str:
    for unit, name in ((clock.DAY, _("days")), (clock.HOUR, _("h")), (clock.MINUTE, _("min"))):
        if abs(ms) >= 2 * unit:
            return f"{round(abs(ms) / unit)} {name}"
    return f"{round(abs(ms) / 1000, 1):g} {_('s')}"


@register.filter
def drift(ms: int) -> str:
    if abs(ms) < 50:
        return _("right")
    return (_("%(span)s fast") if ms > 0 else _("%(span)s slow")) % {"span": span(ms)}


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")


@register.filter
def gist(detail: Mapping[str, Any]) -> str:
    """A decoded frame on one line, and each record that it carries on another."""
    own = [
        words(f"{name} {value}").removeprefix("name ")
        for name, value in detail.items()
        if name not in _NOT_GIST
    ]
    return "\n".join([", ".join(own), *map(gist, detail.get("records", ()))])
