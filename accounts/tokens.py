"""API tokens: random, stored as hashes, revocable, and never wider than their owner."""

import hashlib
import secrets
from collections.abc import Iterable

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_role, stations_for
from accounts.models import Person, Token
from accounts.roles import Role
from accounts.withdrawal import announce_change
from runtime import clock

MOST_TOKENS = 50
MOST_DAYS = 3650
_LAST_USED_PRECISION = 10 * clock.MINUTE  # so that reading the API seldom writes


def issue_token(
    person: Person,
    name: str,
    *,
    role: Role | None = None,
    read_only: bool = False,
    stations: Iterable[str] = (),
    expires: int | None = None,
) -> tuple[Token, str]:
    """A new token, and its secret, which cannot be had again."""
    secret = "cmu_" + secrets.token_hex(24)
    token = Token.objects.create(
        person=person,
        name=name,
        digest=_digest(secret),
        prefix=secret[:12],
        role=role or Role.ADMINISTRATOR,  # no ceiling: the token follows its owner's role
        read_only=read_only,
        station_codes=sorted(set(stations)),
        expires=expires,
    )
    return token, secret


@transaction.atomic
def grant_token(
    user: User,
    name: str,
    *,
    role: Role = Role.VIEWER,
    read_only: bool = True,
    stations: Iterable[str] = (),
    days: int | None = None,
) -> tuple[Token, str]:
    """A token that users ask for themselves."""
    person = require_role(user, role)
    if person.bearing:  # or a leaked token could outlive its revocation
        raise PermissionDenied(_("A token cannot make tokens. Use your password."))
    if live_tokens().filter(person=person).count() >= MOST_TOKENS:
        raise ValidationError(_("You have %(n)s tokens. Revoke one first.") % {"n": MOST_TOKENS})
    codes = set(stations)
    if unknown := codes - set(stations_for(person).values_list("code", flat=True)):
        message = _("There is no station called %(name)s.") % {"name": min(unknown)}
        raise ValidationError({"stations": message})
    audit.record(person, "token.created", target=name, role=role.slug, read_only=read_only)
    expires = clock.now() + days * clock.DAY if days else None
    return issue_token(
        person, name, role=role, read_only=read_only, stations=codes, expires=expires
    )


@transaction.atomic
def revoke_token(token: Token, by: Person | None) -> None:
    if Token.objects.filter(pk=token.pk, revoked=None).update(revoked=clock.now()):
        audit.record(by, "token.revoked", target=token.name, owner=token.person.username)
        announce_change(token.person)


def live_tokens() -> QuerySet[Token]:
    unexpired = Q(expires=None) | Q(expires__gt=clock.now())
    return Token.objects.filter(unexpired, revoked=None, person__is_active=True)


def bearer_of(secret: str) -> Person | None:
    """The owner of a live token, narrowed to what that token allows."""
    token = live_tokens().select_related("person").filter(digest=_digest(secret)).first()
    if token is None:
        return None
    now = clock.now()
    if now - (token.last_used or 0) > _LAST_USED_PRECISION:
        Token.objects.filter(pk=token.pk).update(last_used=now)
    token.person.bearing = token
    return token.person


def _digest(secret: str) -> str:
    # 192 random bits need neither a salt nor a slow hash.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
