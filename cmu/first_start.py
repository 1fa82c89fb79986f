"""From an empty CMU to its first administrator, and on to a station, a link and a phone."""

import threading
from collections.abc import Callable
from ipaddress import ip_address
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import require_everywhere
from accounts.devices import SHIFT_MS
from accounts.models import Device, Person
from accounts.people import save_person
from accounts.roles import Role
from links.models import Link
from links.status import link_statuses
from notify.sms.sending import can_send_sms
from stations.models import Source, Station

_OWN_NAMES = ("localhost", "127.0.0.1", "[::1]")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-Ip", "Via")

_View = Callable[[HttpRequest], HttpResponse]
_one_at_a_time = threading.Lock()


def is_unclaimed() -> bool:
    """Nobody has a password, and no administrator could log in by a code instead."""
    by_password = ~Q(password__startswith=UNUSABLE_PASSWORD_PREFIX) & ~Q(password="")
    by_code = Q(role=Role.ADMINISTRATOR) & ~Q(mobile="")
    return not Person.objects.filter(by_password | by_code).exists()


def _may_claim(request: HttpRequest) -> bool:
    """Only at the CMU's own keyboard. A proxy's callers come from loopback too, so look for one."""
    try:
        local = ip_address(request.META.get("REMOTE_ADDR", "")).is_loopback
    except ValueError:
        return False
    return (
        settings.OFFERS_FIRST_START
        and local
        and split_domain_port(request.get_host())[0] in _OWN_NAMES
        and not any(header in request.headers for header in _PROXY_HEADERS)
    )


def lead_to_first_start(view: _View) -> _View:
    """Middleware: a login page is of no use while nobody can log in."""

    def respond(request: HttpRequest) -> HttpResponse:
        at_login = settings.OFFERS_FIRST_START and request.path == reverse(settings.LOGIN_URL)
        if at_login and request.method == "GET" and is_unclaimed():
            return redirect("first-start")
        return view(request)

    return respond


class _AdministratorForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    username = forms.CharField(label=_("Username"), max_length=150)
    password = forms.CharField(
        label=_("Password"),
        help_text=_("At least 10 characters."),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    again = forms.CharField(
        label=_("Password again"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def clean(self) -> dict[str, Any]:
        if self.data.get("password") != self.data.get("again"):
            self.add_error("again", _("The two passwords differ."))
        return self.cleaned_data


@login_not_required
def first_start(request: HttpRequest) -> HttpResponse:
    with _one_at_a_time:
        if not is_unclaimed():
            return redirect("getting-started")
        if not _may_claim(request):
            return render(request, "cmu/first_start.html", status=403 if request.POST else 200)
        form = _AdministratorForm(request.POST or None)
        if form.is_valid():
            rights = {"role": Role.ADMINISTRATOR, "everywhere": True}
            try:
                person = save_person(Person(), form.cleaned_data | rights, by=None)
            except ValidationError as error:
                form.add_error(None, error)
            else:
                login(request, person)
                request.session.set_expiry(SHIFT_MS // 1000)
                return redirect("getting-started")
    return render(request, "cmu/first_start.html", {"form": form})


def getting_started(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ADMINISTRATOR)
    loggers = Source.objects.filter(protocol="s99", station__isnull=False)
    context = {
        "stations": Station.objects.count(),
        "networks": loggers.order_by("network").values_list("network", flat=True).distinct()[:5],
        "links": link_statuses(Link.objects.filter(enabled=True).prefetch_related("health")[:5]),
        "heard": Source.objects.filter(station__isnull=False, heard_at__isnull=False).exists(),
        "mobiles": Person.objects.filter(is_active=True).exclude(mobile="").exists(),
        "secure": request.is_secure() or settings.SITE_URL.startswith("https:"),
        "sms": can_send_sms(),
        "phone": Device.objects.exists(),
        "app_url": settings.SITE_URL and settings.SITE_URL + reverse("mobile:app"),
    }
    return render(request, "cmu/getting_started.html", context)
