from datetime import tzinfo

from django import template

from runtime import clock

register = template.Library()


@register.filter
def in_zone(time: int | str | None, zone: tzinfo) -> str:
    """A time in ms or ISO 8601, as `04/03/2026 06:00:30`."""
    if not time:
        return ""
    moment = clock.to_datetime(clock.from_iso(time) if isinstance(time, str) else time, zone)
    return moment.strftime("%d/%m/%Y %H:%M:%S")


@register.filter
def to_the_millisecond(time: int, zone: tzinfo) -> str:
    return clock.to_datetime(time, zone).time().isoformat("milliseconds")


@register.filter
def lasting_to(begins: int, ends: int) -> str:
    minutes, seconds = divmod(round((ends - begins) / 1000), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
