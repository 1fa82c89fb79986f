"""Limits on how often something may be tried, against guessing and against flooding a phone."""

import math
from dataclasses import dataclass

from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from accounts.models import Attempt
from runtime import clock


class TooManyAttemptsError(Exception):
    def __init__(self, wait_seconds: int) -> None:
        super().__init__(
            _("Too many attempts. Try again in %(seconds)s s.") % {"seconds": wait_seconds}
        )
        self.wait_seconds = wait_seconds


@dataclass(frozen=True)
class Ration:
    """At most `attempts` in any `minutes`, for each subject (a number, an address, a name)."""

    name: str
    attempts: int
    minutes: int

    def check(self, subject: str) -> None:
        now = clock.now()
        recent = Attempt.objects.filter(key=self._key(subject), expires__gt=now)
        last_allowed = recent.order_by("-expires")[self.attempts - 1 : self.attempts].first()
        if last_allowed:
            raise TooManyAttemptsError(math.ceil((last_allowed.expires - now) / 1000))

    def spend(self, subject: str) -> None:
        Attempt.objects.create(
            key=self._key(subject), expires=clock.now() + self.minutes * clock.MINUTE
        )

    def restore(self, subject: str) -> None:
        Attempt.objects.filter(key=self._key(subject)).delete()

    def _key(self, subject: str) -> str:
        # Hashed, because people type their passwords into the username box.
        return salted_hmac(self.name, ascii(subject), algorithm="sha256").hexdigest()


def forget_old_attempts() -> None:
    Attempt.objects.filter(expires__lte=clock.now()).delete()
