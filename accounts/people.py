"""Adding and changing people. Nobody can grant a place that they do not hold themselves."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.text import slugify
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import (
    STATION_FIELD,
    User,
    has_role,
    require_role,
    sees_everything,
    stations_for,
)
from accounts.devices import end_device
from accounts.mobiles import normalise_mobile
from accounts.models import LoginCode, Person, Posting, Token
from accounts.roles import Role
from accounts.tokens import live_tokens
from accounts.withdrawal import announce_change
from stations.models import Station

FIELDS = (
    "username", "name", "designation", "mobile", "email", "language", "role", "everywhere",
    "is_active",
)  # fmt: skip
PLACES = {
    "stations": Posting.Level.STATION,
    "sections": Posting.Level.SECTION,
    "divisions": Posting.Level.DIVISION,
}


def places_of(person: Person) -> dict[str, list[str]]:
    postings = person.postings.all() if person.pk else []
    return {
        key: sorted(posting.name for posting in postings if posting.level == level)
        for key, level in PLACES.items()
    }


def grantable_places(key: str, by: Person | None) -> list[str]:
    """The stations, sections or divisions that lie wholly within an administrator's own."""
    field = STATION_FIELD[PLACES[key]]
    stations = Station.objects.all()
    if by and not sees_everything(by):
        others = stations.exclude(pk__in=stations_for(by))
        stations = stations.exclude(**{f"{field}__in": others.values(field)})
        # Holding all of a section's stations today is not holding the section, which may grow.
        held = places_of(by)
        if key == "sections":
            stations = stations.filter(Q(section__in=held[key]) | Q(division__in=held["divisions"]))
        elif key == "divisions":
            stations = stations.filter(division__in=held[key])
    return sorted(set(stations.values_list(field, flat=True)) - {""})


def people_for(user: User) -> QuerySet[Person]:
    """Those whom this administrator manages: the people posted only within their own places."""
    administrator = require_role(user, Role.ADMINISTRATOR)
    if sees_everything(administrator):
        return Person.objects.all()
    within = Q()
    for key, level in PLACES.items():
        within |= Q(level=level, name__in=grantable_places(key, administrator))
    return Person.objects.filter(
        everywhere=False, pk__in=Posting.objects.filter(within).values("person")
    ).exclude(pk__in=Posting.objects.exclude(within).values("person"))


def self_or_managed(user: User, pk: int) -> Person:
    person = require_role(user)
    return person if pk == person.pk else get_object_or_404(people_for(person), pk=pk)


def tokens_for(user: User) -> QuerySet[Token]:
    """The live tokens that a user may see and revoke: their own, and those of whom they manage."""
    owners = Q(person=require_role(user))
    if has_role(user, Role.ADMINISTRATOR):
        owners |= Q(person__in=people_for(user))
    return live_tokens().filter(owners, device=None).select_related("person")


@transaction.atomic
def log_device_out(person: Person, by: Person) -> None:
    end_device(person)
    audit.record(by, "device.ended", target=str(person))


def matching(people: QuerySet[Person], text: str) -> QuerySet[Person]:
    for word in text.split()[:10]:
        people = people.filter(
            Q(name__icontains=word)
            | Q(username__icontains=word)
            | Q(designation__icontains=word)
            | Q(mobile__contains=word.lstrip("0") or word)
            | Q(pk__in=Posting.objects.filter(name__iexact=word).values("person"))
        )
    return people.prefetch_related("postings").select_related("device__token")


@dataclass(frozen=True)
class CheckedChange:
    """A change that has passed its checks. Checking is slow, so it is kept out of transactions."""

    person: Person
    places: dict[str, list[str]]
    differences: dict[str, object]
    by: Person | None

    @transaction.atomic
    def store(self) -> Person:
        person, is_new = self.person, self.person.pk is None
        person.username = person.username or _free_username(person)
        try:
            person.save()
        except IntegrityError:
            raise ValidationError(_("Someone has just taken this number or username.")) from None
        person.postings.all().delete()
        Posting.objects.bulk_create(
            Posting(person=person, level=PLACES[key], name=name)
            for key, names in self.places.items()
            for name in names
        )
        action = "person.added" if is_new else "person.changed"
        audit.record(self.by, action, station=None, target=str(person), **self.differences)
        if not is_new:
            if "mobile" in self.differences or not person.is_active:
                LoginCode.objects.filter(person=person).delete()
                end_device(person)
            announce_change(person)
        return person


def save_person(person: Person, changes: Mapping[str, Any], by: Person | None) -> Person:
    """Apply any of FIELDS, PLACES and `password`. `by` is None on the command line.

    Raises ValidationError, by field, and then has stored nothing.
    """
    change = check_change(person, changes, by)
    return change.store() if change.differences else person


def check_change(person: Person, changes: Mapping[str, Any], by: Person | None) -> CheckedChange:
    if by and person.pk and not people_for(by).filter(pk=person.pk).exists():
        raise PermissionDenied(_("This person is posted outside your stations."))
    before = _facts(person if person.pk else Person(), places_of(person))
    for field in FIELDS:
        if field in changes:
            setattr(person, field, changes[field])
    places = _chosen_places(person, changes, by)
    _check_identity(person)
    _check_reach(person, places, before, by)
    _set_password(person, changes.get("password"))
    differences = {key: new for key, new in _facts(person, places).items() if new != before[key]}
    if changes.get("password"):
        differences["password"] = "changed"
    return CheckedChange(person, places, differences, by)


def _facts(person: Person, places: dict[str, list[str]]) -> dict[str, object]:
    facts = {field: getattr(person, field) for field in FIELDS}
    return facts | places | {"role": Role(person.role).slug}


def _chosen_places(
    person: Person, changes: Mapping[str, Any], by: Person | None
) -> dict[str, list[str]]:
    places = places_of(person)
    for key in PLACES.keys() & changes.keys():
        known = [*places[key], *grantable_places(key, by)] if changes[key] else []
        places[key] = _as_spelt(changes[key], known, key)
    return places


def _as_spelt(typed: Iterable[str], known: list[str], field: str) -> list[str]:
    spellings = {name.casefold(): name for name in known}
    names = set()
    for name in typed:
        if name.strip().casefold() not in spellings:
            message = _("There is no %(level)s called %(name)s.")
            raise ValidationError({field: message % {"level": PLACES[field], "name": name}})
        names.add(spellings[name.strip().casefold()])
    return sorted(names)


def _check_identity(person: Person) -> None:
    others = Person.objects.exclude(pk=person.pk)
    if person.mobile:
        try:
            person.mobile = normalise_mobile(person.mobile)
        except ValueError as error:
            raise ValidationError({"mobile": str(error)}) from None
        if others.filter(mobile=person.mobile).exists():
            raise ValidationError({"mobile": _("Someone else has this number.")})
    person.username = Person.normalize_username(person.username)
    person.clean_fields(exclude=["password"] if person.username else ["password", "username"])
    if others.filter(username__iexact=person.username).exists():
        raise ValidationError({"username": _("Someone else has this username.")})
    if ":" in person.username:  # Basic authentication splits there
        raise ValidationError({"username": _("A username cannot hold a colon.")})


def _free_username(person: Person) -> str:
    stem = slugify(person.name) or person.mobile.lstrip("+") or "person"
    similar = Person.objects.filter(username__istartswith=stem).exclude(pk=person.pk)
    taken = {username.lower() for username in similar.values_list("username", flat=True)}
    candidates = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2))]
    return next(candidate for candidate in candidates if candidate not in taken)


def _check_reach(
    person: Person, places: dict[str, list[str]], before: dict[str, object], by: Person | None
) -> None:
    if by is None:
        return
    if not sees_everything(by) and (person.everywhere or not any(places.values())):
        raise ValidationError({"stations": _("Choose from your own stations.")})
    after = _facts(person, places)
    if person == by and any(
        after[key] != before[key] for key in ("role", "everywhere", "is_active")
    ):
        # Which also means that the last administrator cannot be removed.
        raise ValidationError(_("Ask another administrator to change your own access."))


def _set_password(person: Person, password: str | None) -> None:
    if password:
        try:
            validate_password(password, person)
        except ValidationError as error:
            raise ValidationError({"password": error.messages}) from None
        person.set_password(password)
    elif not person.password:
        person.set_unusable_password()
