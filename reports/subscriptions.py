"""Who is mailed the daily report."""

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import translation

from accounts import audit
from accounts.access import User, require_everywhere, require_role
from accounts.models import Person
from accounts.roles import Role
from reports.models import Subscription


def access_reader(user: User, username: str | None) -> Person:
    """Anyone for themselves; an administrator of all stations for anyone."""
    person = require_role(user)
    if username in (None, person.username):
        return person
    require_everywhere(user, Role.ADMINISTRATOR)
    return get_object_or_404(Person, username=username)


@transaction.atomic
def set_subscribed(person: Person, subscribed: bool, by: User) -> None:
    if subscribed:
        language = {"language": translation.get_language()}
        Subscription.objects.update_or_create(person=person, defaults=language)
    else:
        Subscription.objects.filter(person=person).delete()
    action = "report.subscribed" if subscribed else "report.unsubscribed"
    audit.record(by, action, target=person.username)
