from django import template
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import User, has_role, sees_everything
from accounts.roles import Role
from alarms.models import Alarm
from notify.models import Delivery

register = template.Library()

_MOST_SHOWN = 200


@register.simple_tag
def deliveries_of(alarm: Alarm) -> QuerySet[Delivery]:
    found = Delivery.objects.filter(message__alarm=alarm).order_by("id")
    return found.select_related("message", "person", "webhook")[:_MOST_SHOWN]


@register.simple_tag
def notification_tabs(user: User) -> list[tuple[str, str]]:
    tabs = {"outbox": _("Outbox")}
    if has_role(user, Role.ADMINISTRATOR):
        tabs["phones"] = _("Phones")
        if sees_everything(user):
            tabs |= {"ladder": _("Escalation ladder"), "webhooks": _("Webhooks")}
    return [(reverse(f"notify:{name}"), label) for name, label in tabs.items()]
