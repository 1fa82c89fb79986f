"""Password login, for pages and for Basic authentication, with a lock-out against guessing."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest

from accounts import audit
from accounts.models import Person
from accounts.rations import Ration

# The tight limit is per name and address, so that one stranger cannot lock out the test room.
_NAME_AT_ADDRESS = Ration("password-name-address", attempts=5, minutes=15)
_NAME = Ration("password-name", attempts=25, minutes=15)
_ADDRESS = Ration("password-address", attempts=50, minutes=15)


def client_address(request: HttpRequest | None) -> str:
    return str(request.META.get("REMOTE_ADDR", "")) if request else ""


class RationedPasswords(ModelBackend):
    """Raises TooManyAttemptsError, before it looks at the password, once a ration is spent."""

    def authenticate(
        self,
        request: HttpRequest | None,
        username: str | None = None,
        password: str | None = None,
        **kwargs: Any,
    ) -> Person | None:
        if username is None or password is None or "\0" in username:
            return None
        name, address = username.casefold(), client_address(request)
        rations = {_NAME_AT_ADDRESS: f"{name} {address}", _NAME: name, _ADDRESS: address}
        for ration, subject in rations.items():
            ration.check(subject)

        person = super().authenticate(request, username, password)
        if person is not None:
            _NAME_AT_ADDRESS.restore(rations[_NAME_AT_ADDRESS])
            return person
        for ration, subject in rations.items():
            ration.spend(subject)
        known = Person.objects.filter(username__iexact=username).first()
        audit.record(None, "login.failed", target=known.username if known else "", address=address)
        return None
