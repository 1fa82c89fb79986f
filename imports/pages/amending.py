"""The steps of every form that changes one thing: fill in, see the differences, put into effect."""

from datetime import tzinfo
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from imports.correcting import amendments
from runtime import clock
from stations.models import Station


class AmendingForm(forms.Form):
    AUDITED_AS: ClassVar[str] = "station.corrected"

    def change(self) -> amendments.Change:
        raise NotImplementedError

    def target(self) -> str:
        raise NotImplementedError


def holds_from(holds: str, since: str, zone: tzinfo) -> int | None:
    """None is now."""
    if holds != "since":
        return 0 if holds == "always" else None
    try:
        return clock.from_iso(since, zone)
    except ValueError as error:
        raise ValidationError(str(error)) from None


def amend(
    request: HttpRequest,
    station: Station,
    form: AmendingForm,
    template: str,
    context: dict[str, Any],
    *,
    then: str,
    since: int | None = None,
) -> HttpResponse:
    """`since` is the time to suggest, and `then` the page to go to afterwards."""
    given = request.POST
    suggested = "since" if since else "now" if since is None else "always"
    local = f"{clock.to_datetime(since, station.zone):%Y-%m-%dT%H:%M:%S}" if since else ""
    context |= {
        "station": station,
        "form": form,
        "base": given.get("base", station.version),
        "holds": given.get("holds", suggested),
        "since": given.get("since", local),
    }
    if not form.is_valid():
        return render(request, template, context)
    try:
        amendment = amendments.propose(request.user, station, form.change())
        context |= {"amendment": amendment, "base": station.version}
        if given.get("base") != str(station.version):
            if "apply" in given and not amendment.differences:  # a second click
                return redirect(then)
            context["notices"] = [
                _("Someone has changed this station meanwhile. Check each difference.")
            ]
        elif given.get("apply") == amendment.digest:
            time = holds_from(context["holds"], context["since"], station.zone)
            station = amendments.apply(
                request.user, amendment, form.AUDITED_AS, form.target(),
                base=station.version, since=time,
            )  # fmt: skip
            done = _("Version %(number)d of %(code)s is in effect.")
            messages.success(request, done % {"number": station.version, "code": station.code})
            return redirect(then)
    except ValidationError as error:
        context["errors"] = error.messages
    return render(request, template, context)
