"""One device for each account (S 99 §4.7.5)."""

from django.contrib.auth import login
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _

from accounts.models import Device, Person, Token
from accounts.tokens import issue_token
from accounts.withdrawal import announce_change
from runtime import clock

SHIFT_MS = 12 * clock.HOUR


@transaction.atomic
def enrol_device(person: Person, identifier: str, name: str, *, stay: bool) -> tuple[Token, str]:
    """Log this device in, and the person's previous one out. Returns its token and secret."""
    end_device(person)
    expires = None if stay else clock.now() + SHIFT_MS
    token, secret = issue_token(person, name or "device", expires=expires)
    Device.objects.create(person=person, token=token, identifier=identifier, name=name)
    return token, secret


@transaction.atomic
def end_device(person: Person) -> None:
    """End the device's token, browser session, sockets and pushes."""
    device = Device.objects.filter(person=person).first()
    if device is not None:
        Session.objects.filter(session_key=device.session_key).delete()
        device.token.delete()  # and with it the device, and its push addresses
        announce_change(person)


def calling_device(person: Person) -> Device:
    """The device whose token this request came with, or 403."""
    device = Device.objects.filter(token=person.bearing).first() if person.bearing else None
    if device is None:
        raise PermissionDenied(_("This needs the token of a device that logged in by code."))
    return device


def refuse_device_session(request: HttpRequest) -> None:
    """For making tokens, which would outlive the device when the next one logs in."""
    key = request.session.session_key
    if key and Device.objects.filter(session_key=key).exists():
        raise PermissionDenied(_("A token cannot make tokens. Use your password."))


def open_session(request: HttpRequest, person: Person, device: Device) -> None:
    """Let the device's browser open pages and sockets for as long as its token lives."""
    current = Session.objects.filter(session_key=device.session_key)
    if device.session_key == request.session.session_key and current.exists():
        return
    current.delete()
    request.session.flush()
    login(request, person)
    if expires := device.token.expires:
        request.session.set_expiry(max(1, (expires - clock.now()) // 1000))
    request.session.save()
    if not Device.objects.filter(pk=device.pk).update(session_key=request.session.session_key):
        request.session.flush()  # another device logged in meanwhile
