"""The API's rate limit. Each web process counts for itself, so it needs no service."""

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from accounts.models import Person
from accounts.passwords import client_address
from runtime import clock

_STRANGERS_SHARE = 10
_counts = LocMemCache("api-requests", {"TIMEOUT": 60, "OPTIONS": {"MAX_ENTRIES": 20_000}})


class RequestsPerMinute(BaseThrottle):
    """Counted for each person, whichever token they use; for strangers, for each address."""

    def allow_request(self, request: Request, view: object) -> bool:
        limit: int = settings.API_REQUESTS_PER_MINUTE
        if isinstance(request.user, Person):
            caller = f"person-{request.user.pk}"
        else:
            caller, limit = client_address(request), limit // _STRANGERS_SHARE
        key = f"{caller}@{clock.now() // clock.MINUTE}"
        _counts.add(key, 0)
        return _counts.incr(key) <= limit

    def wait(self) -> float:
        return (clock.MINUTE - clock.now() % clock.MINUTE) / clock.SECOND
