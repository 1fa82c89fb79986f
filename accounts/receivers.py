"""Audit Django's logins and logouts."""

from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.dispatch import receiver
from django.http import HttpRequest

from accounts import audit
from accounts.devices import end_device
from accounts.models import Device, Person
from accounts.passwords import client_address
from accounts.withdrawal import announce_change


@receiver(user_logged_in)
def _logged_in(request: HttpRequest, user: Person, **_: object) -> None:
    if user.bearing is None:  # a device's login is recorded when its code is accepted
        audit.record(user, "login", address=client_address(request))


@receiver(user_logged_out)
def _logged_out(request: HttpRequest, user: Person | None, **_: object) -> None:
    if user is None:
        return
    audit.record(user, "logout", address=client_address(request))
    if Device.objects.filter(person=user, session_key=request.session.session_key).exists():
        end_device(user)
    # Django forgets the session only after this signal; sockets must find it gone.
    request.session.delete()
    announce_change(user)
