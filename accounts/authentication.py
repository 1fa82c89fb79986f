"""How the API knows its caller: by token or by password (S 99 §4.7.2)."""

from django.core.cache.backends.locmem import LocMemCache
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from accounts.models import Person, Token
from accounts.rations import TooManyAttemptsError
from accounts.tokens import bearer_of

_checked_passwords = LocMemCache("checked-passwords", {"TIMEOUT": 300})


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate(self, request: Request) -> tuple[Person, Token] | None:
        found: tuple[Person, Token] | None = super().authenticate(request)
        # Refused here rather than by a permission class, which a view could replace.
        if found and found[1].read_only and request.method not in SAFE_METHODS:
            raise exceptions.PermissionDenied(_("This token may only read."))
        return found

    def authenticate_credentials(self, key: str) -> tuple[Person, Token | None]:
        person = bearer_of(key)
        if person is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown, expired or revoked."))
        return person, person.bearing


class BasicAuthentication(authentication.BasicAuthentication):
    """Remembers a right password for five minutes, since checking one is slow by design."""

    www_authenticate_realm = "CMU"

    def authenticate_credentials(
        self, userid: str, password: str, request: Request | None = None
    ) -> tuple[Person, None]:
        address = request.META.get("REMOTE_ADDR") if request else ""
        key = salted_hmac("basic", ascii((userid, password, address)), algorithm="sha256")
        if checked := _checked_passwords.get(key.hexdigest()):
            unchanged = Person.objects.filter(username__iexact=userid, password=checked)
            if person := unchanged.filter(is_active=True).first():
                return person, None
        try:
            verified: Person = super().authenticate_credentials(userid, password, request)[0]
        except TooManyAttemptsError as error:
            raise exceptions.Throttled(error.wait_seconds) from None
        _checked_passwords.set(key.hexdigest(), verified.password)
        return verified, None
