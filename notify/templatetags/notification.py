from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import User, has_role, sees_everything
from accounts.roles import Role
from alarms.models import Alarm
from notify import knowing, wording
from notify.models import Delivery
from notify.reach import Reach, reach_of

register = template.Library()
register.simple_tag(knowing.who_was_told)
register.filter("progress", knowing.progress_in_words)
register.filter(wording.reason)


@register.filter
def tone(delivery: Delivery) -> str:
    reach = reach_of(delivery)
    if reach is Reach.FAILED:
        return "alarm"
    is_retried = reach is Reach.ON_ITS_WAY and delivery.error
    return "warning" if is_retried or reach in (Reach.DOUBTFUL, Reach.NO_PROVIDER) else ""


@register.filter
def anyone_reached(told: list[knowing.Told]) -> bool:
    return any(one.knows and one.latest.person_id for one in told)


@register.filter
def may_send_again(user: User) -> bool:
    return has_role(user, Role.OPERATOR)


@register.filter
def page_of(alarm: Alarm) -> str:
    return f"/alarms/{alarm.pk}/"


@register.simple_tag
def notification_tabs(user: User) -> list[tuple[str, str]]:
    tabs = {"outbox": _("Outbox")}
    if has_role(user, Role.ADMINISTRATOR):
        tabs["phones"] = _("Phones")
        if sees_everything(user):
            tabs |= {
                "ladder": _("Escalation ladder"),
                "sms": _("SMS"),
                "templates": _("SMS templates"),
                "webhooks": _("Webhooks"),
            }
    return [(reverse(f"notify:{name}"), label) for name, label in tabs.items()]
