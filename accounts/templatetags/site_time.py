from django import template
from django.utils import timezone

from runtime import clock

register = template.Library()


@register.filter
def site_time(ms: int | None) -> str:
    """A time that belongs to no station, in the CMU's own zone."""
    if not ms:
        return ""
    return clock.to_datetime(ms, timezone.get_default_timezone()).strftime("%d/%m/%Y %H:%M:%S")
