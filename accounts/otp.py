"""Login by a one-time code, sent to a number that an administrator entered (S 99 §4.7.4).

A number that is not on the list gets the same answers, and the same limits, as one that is.
"""

import secrets

from django.db import transaction
from django.db.models import F
from django.dispatch import Signal
from django.utils.crypto import salted_hmac

from accounts import audit
from accounts.devices import enrol_device
from accounts.models import LoginCode, Person, Token
from accounts.rations import Ration
from runtime import clock

CODE_MINUTES = 5
GUESSES_PER_CODE = 5

_CODES_PER_NUMBER = Ration("code-number", attempts=5, minutes=15)
_CODES_PER_NUMBER_DAILY = Ration("code-number-day", attempts=20, minutes=24 * 60)
_CODES_PER_ADDRESS = Ration("code-address", attempts=30, minutes=15)
_WRONG_CODES_PER_ADDRESS = Ration("wrong-code-address", attempts=50, minutes=15)

# Sent with person, code and expires, inside the transaction that stores the code.
code_issued = Signal()


class WrongCodeError(Exception):
    """The code is wrong, used or expired, or the number is unknown: callers never learn which."""


@transaction.atomic
def send_code(mobile: str, address: str) -> None:
    # The lock makes requests for one number take turns, so that a burst cannot outrun its ration.
    person = (
        Person.objects.select_for_update(no_key=True).filter(mobile=mobile, is_active=True).first()
    )
    rations = {
        _CODES_PER_NUMBER: mobile,
        _CODES_PER_NUMBER_DAILY: mobile,
        _CODES_PER_ADDRESS: address,
    }
    for ration, subject in rations.items():
        ration.check(subject)
        ration.spend(subject)
    if person is None:
        return
    code = f"{secrets.randbelow(1_000_000):06d}"
    expires = clock.now() + CODE_MINUTES * clock.MINUTE
    LoginCode.objects.update_or_create(
        person=person, defaults={"digest": _digest(mobile, code), "expires": expires, "guesses": 0}
    )
    code_issued.send(Person, person=person, code=code, expires=expires)


def log_in_by_code(
    mobile: str, code: str, address: str, *, device_id: str, device_name: str, stay: bool
) -> tuple[Token, str]:
    """Use up the code and make this the person's one device. Returns its token and secret."""
    _WRONG_CODES_PER_ADDRESS.check(address)
    with transaction.atomic():
        person = (
            Person.objects.select_for_update(no_key=True)
            .filter(mobile=mobile, is_active=True)
            .first()
        )
        if person and _redeem(person, code):
            audit.record(person, "login.code", target=device_name or device_id, address=address)
            person.last_login = clock.to_datetime(clock.now())
            person.save(update_fields=["last_login"])
            return enrol_device(person, device_id, device_name, stay=stay)
        _WRONG_CODES_PER_ADDRESS.spend(address)
        audit.record(None, "login.failed", target=mobile, address=address)
    raise WrongCodeError


def _redeem(person: Person, code: str) -> bool:
    usable = LoginCode.objects.filter(
        person=person, expires__gt=clock.now(), guesses__lt=GUESSES_PER_CODE
    )
    deleted, _ = usable.filter(digest=_digest(person.mobile, code)).delete()
    if not deleted:
        usable.update(guesses=F("guesses") + 1)
    return bool(deleted)


def _digest(mobile: str, code: str) -> str:
    # Keyed by the site's secret: a bare hash of six digits would hide nothing.
    return salted_hmac("login-code", f"{mobile} {code}", algorithm="sha256").hexdigest()
