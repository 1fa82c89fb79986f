"""API tokens: random, stored as hashes, revocable, and never wider than their owner."""

import hashlib
import secrets
from collections.abc import Iterable

from django.db import transaction
from django.db.models import Q, QuerySet

from accounts import audit
from accounts.models import Person, Token
from accounts.roles import Role
from accounts.withdrawal import announce_change
from runtime import clock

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
