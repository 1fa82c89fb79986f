from __future__ import annotations

from typing import ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from accounts.roles import Role
from runtime import clock
from stations.models import Station


def _now() -> int:
    return clock.now()


def _languages() -> list[tuple[str, str]]:
    return list(settings.LANGUAGES)


class People(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> Person:
        return self.get(username__iexact=username)


class Person(AbstractBaseUser):
    """Someone who uses the CMU, or a program that does. Never deleted: the audit names them."""

    username = models.CharField(_("username"), max_length=150, unique=True)
    name = models.CharField(_("name"), max_length=100)
    designation = models.CharField(_("designation"), max_length=100, blank=True)
    mobile = models.CharField(_("mobile number"), max_length=16, blank=True, db_index=True)
    email = models.EmailField(_("e-mail"), blank=True)
    role = models.PositiveSmallIntegerField(_("role"), choices=Role, default=Role.VIEWER)
    everywhere = models.BooleanField(_("all stations"), default=False)
    is_active = models.BooleanField(_("active"), default=True)
    language = models.CharField(
        _("language"), max_length=8, choices=_languages, blank=True, default="", db_default=""
    )
    """Empty until one is chosen: pages then follow the browser, and messages are in English."""

    objects: ClassVar[People] = People()

    USERNAME_FIELD = "username"

    # The token that this request came with. It can only narrow what the person may do.
    bearing: Token | None = None

    class Meta:
        constraints = (
            models.UniqueConstraint(Lower("username"), name="one_person_per_username"),
            models.UniqueConstraint(
                fields=["mobile"], condition=~models.Q(mobile=""), name="one_person_per_mobile"
            ),
        )

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def acting_role(self) -> Role:
        return Role(min(self.role, self.bearing.role) if self.bearing else self.role)


class Posting(models.Model):
    """A station, section or division that a person looks after.

    Held by name, so that a station added to a section later is covered at once.
    """

    class Level(models.TextChoices):
        STATION = "station"
        SECTION = "section"
        DIVISION = "division"

    person = models.ForeignKey(Person, models.CASCADE, related_name="postings")
    level = models.CharField(max_length=8, choices=Level)
    name = models.CharField(max_length=200)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["person", "level", "name"], name="one_posting"),
        )

    def __str__(self) -> str:
        return self.name


class Token(models.Model):
    """A key to the API. Only its hash is kept."""

    person = models.ForeignKey(Person, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=12)
    role = models.PositiveSmallIntegerField(choices=Role)
    read_only = models.BooleanField()
    station_codes = models.JSONField(default=list)  # empty: all of the person's stations
    created = models.BigIntegerField(default=_now)
    expires = models.BigIntegerField(null=True)
    last_used = models.BigIntegerField(null=True)
    revoked = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return self.name


class Device(models.Model):
    """The one phone, tablet or desktop on which a person is logged in by code (S 99 §4.7.5)."""

    person = models.OneToOneField(Person, models.CASCADE, related_name="device")
    token = models.OneToOneField(Token, models.CASCADE, related_name="device")
    identifier = models.CharField(max_length=200)
    name = models.CharField(max_length=100, blank=True)
    session_key = models.CharField(max_length=40, blank=True)

    def __str__(self) -> str:
        return self.name or self.identifier


class LoginCode(models.Model):
    """The one-time code last sent to a person."""

    person = models.OneToOneField(Person, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64)
    expires = models.BigIntegerField()
    guesses = models.PositiveSmallIntegerField(default=0)

    def __str__(self) -> str:
        return f"code for {self.person}"


class Attempt(models.Model):
    """One try at something that is rationed. In the database, so that all processes count it."""

    key = models.CharField(max_length=64, db_index=True)
    expires = models.BigIntegerField(db_index=True)

    def __str__(self) -> str:
        return self.key


class AuditEntry(models.Model):
    time = models.BigIntegerField(default=_now, db_index=True)
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    actor = models.CharField(max_length=200)
    action = models.CharField(max_length=100, db_index=True)
    station = models.ForeignKey(Station, models.SET_NULL, null=True, related_name="+")
    target = models.CharField(max_length=200, blank=True)
    detail = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return f"{self.actor} {self.action} {self.target}"

    @property
    def summary(self) -> str:
        return "; ".join(
            f"{key}: {', '.join(map(str, value)) if isinstance(value, list) else value}"
            for key, value in self.detail.items()
        )
