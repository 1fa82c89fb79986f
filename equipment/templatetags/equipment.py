from datetime import datetime
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from equipment.models import Equipment
from protocols.logbook import Value
from runtime import clock

register = template.Library()


@register.filter
def at(time: int | str | None, equipment: Equipment) -> str:
    """Epoch ms or ISO 8601, as the equipment's station reads the clock."""
    if not time:
        return "—"
    moment = datetime.fromisoformat(time) if isinstance(time, str) else clock.to_datetime(time)
    return moment.astimezone(equipment.zone).strftime("%d/%m/%Y %H:%M:%S")


@register.filter
def reading(value: Value) -> str:
    if value is None:
        return _("unknown")
    if isinstance(value, bool):
        return _("up") if value else _("down")
    return value if isinstance(value, str) else f"{value:.7g}"


@register.filter
def input_url(name: str, equipment: Equipment) -> str:
    return f"{reverse('equipment:input', args=[equipment.pk])}?{urlencode({'name': name})}"
