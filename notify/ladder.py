"""The escalation ladder: who is told of an alarm, how, and after how long."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, people_at, require_everywhere
from accounts.models import Person
from accounts.roles import Role
from alarms.models import Alarm
from notify.models import Channel, Rung, Way
from notify.recipients import Contact, Recipient, contact_of, contacts_of
from notify.wording import categories
from stations.models import Station

MOST_RUNGS = 200
MOST_MINUTES = 24 * 60


def rungs() -> list[Rung]:
    """Lowest first. A site that has stored none has the standard ladder, never silence."""
    return list(Rung.objects.select_related("person", "station")) or [
        Rung(minutes=0, role=Role.MAINTAINER),
        Rung(minutes=0, role=Role.ENGINEER, category="safety"),
        Rung(minutes=0, role=Role.ADMINISTRATOR, category="system"),
        # A push service takes a message for a phone that has no data, so its word is not enough.
        Rung(minutes=5, role=Role.MAINTAINER, way=Way.SMS),
        Rung(minutes=10, role=Role.ENGINEER),
        Rung(minutes=30, role=Role.ADMINISTRATOR),
    ]


@transaction.atomic
def replace_ladder(new: Sequence[Rung], by: User) -> None:
    require_everywhere(by, Role.ADMINISTRATOR)
    for number, rung in enumerate(new, 1):
        if fault := fault_of(rung):
            raise ValidationError(_("Rung %(n)s: %(fault)s") % {"n": number, "fault": fault})
    Rung.objects.all().delete()
    Rung.objects.bulk_create(new)
    audit.record(by, "ladder.changed", rungs=[str(rung) for rung in new])


def fault_of(rung: Rung) -> str:
    """Why the rung can tell nobody, if so. A role may be empty for now: people come and go."""
    person = rung.person
    if (rung.role is None) == (person is None):
        return _("Name either a role or a person.")
    if fault := category_fault(rung.category):
        return fault
    if person is None:
        return ""
    if not person.is_active:
        return _("%(name)s is switched off.") % {"name": person}
    if rung.station and not people_at(rung.station).filter(pk=person.pk).exists():
        facts = {"name": person, "station": rung.station.code}
        return _("%(name)s is not posted at %(station)s.") % facts
    if contact_of(person).by(rung.way) is None:
        return _("%(name)s has no address for that.") % {"name": person}
    return ""


def category_fault(category: str) -> str:
    if not category or category in categories() or Alarm.objects.filter(category=category).exists():
        return ""
    facts = {"category": category, "known": ", ".join(categories())}
    return _("No alarm has the category “%(category)s”. The categories are %(known)s.") % facts


def recipients_on(rung: Rung, contacts: Mapping[int, Contact]) -> list[Recipient]:
    named = (c for c in contacts.values() if c.role == rung.role or c.person == rung.person_id)
    return [recipient for contact in named if (recipient := contact.by(rung.way))]


class Call(NamedTuple):
    minutes: int
    name: str
    channel: Channel


def who_would_be_told(station: Station | None, category: str) -> list[Call]:
    """Of a confirmed alarm that nobody acknowledges. With no station, one of the CMU's own."""
    return _calls(rungs(), contacts_of(people_at(station)), station, category)


def unwatched() -> dict[Station | None, list[str]]:
    """The stations at which some alarms would be told to nobody, with those categories."""
    ladder, everyone, found = rungs(), contacts_of(Person.objects.all()), {}
    for station in (None, *Station.objects.order_by("code")):
        contacts = {pk: everyone[pk] for pk in people_at(station).values_list("pk", flat=True)}
        possible = categories() if station else ("network", "system")
        if silent := [c for c in possible if not _calls(ladder, contacts, station, c)]:
            found[station] = silent
    return found


def _calls(
    ladder: Sequence[Rung], contacts: Mapping[int, Contact], station: Station | None, category: str
) -> list[Call]:
    alarm = Alarm(station=station, category=category, confirmed=True)
    first_told: dict[Recipient, int] = {}
    for rung in (rung for rung in ladder if rung.covers(alarm)):
        for recipient in recipients_on(rung, contacts):
            first_told.setdefault(recipient, rung.minutes)
    skipped = min(first_told.values(), default=0)  # rungs with nobody on them take no time
    return [
        Call(minutes - skipped, contacts[to.person or 0].name, Channel(to.channel))
        for to, minutes in first_told.items()
    ]
