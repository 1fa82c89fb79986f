"""A station's gear, and the forms that correct it."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from accounts.access import access_station
from accounts.roles import Role
from alarms.editions import current_rulebook
from imports.correcting.amendments import Change
from imports.correcting.gear import setting_channel
from imports.correcting.marks import relay_inputs
from imports.drafting.document import GEAR_SECTIONS
from imports.pages.amending import AmendingForm, amend
from imports.pages.gear_form import GearForm
from imports.pages.thresholds_form import ThresholdsForm
from stations.models import Station
from stations.plan import Plan
from stations.station_file.fields import MAX_NAME

_HEADINGS = {
    "track": _("Tracks"),
    "point": _("Points"),
    "signal": _("Signals"),
    "route": _("Routes"),
    "gate": _("Gates"),
    "crank_handle": _("Crank handles"),
    "block": _("Blocks"),
    "slot": _("Slots"),
    "sub_route": _("Sub-routes"),
    "supply": _("Supplies"),
    "contact": _("Contacts"),
}


class ChannelForm(AmendingForm):
    logger = forms.TypedChoiceField(label=_("Logger"), coerce=int)
    channel = forms.IntegerField(label=_("Channel"), min_value=1, max_value=4096)
    name = forms.CharField(
        label=_("Input"),
        help_text=_("Leave it empty for a spare channel."),
        max_length=MAX_NAME,
        required=False,
        widget=forms.TextInput({"list": "inputs", "autocomplete": "off"}),
    )

    def __init__(self, data: Any, plan: Plan) -> None:
        super().__init__(data)
        self._loggers = plan.loggers
        choices = [(at, f"{one.id} ({one.network})") for at, one in enumerate(plan.loggers)]
        self.fields["logger"].choices = choices  # type: ignore[attr-defined]

    def change(self) -> Change:
        given = self.cleaned_data
        logger = self._loggers[given["logger"]]
        return setting_channel(logger.network, logger.id, given["channel"], given["name"])

    def target(self) -> str:
        return f"channel {self.cleaned_data['channel']}"


def listing(request: HttpRequest, code: str) -> HttpResponse:
    """With `?name=`, goes straight to that gear if only one piece is so called."""
    station = access_station(request.user, code, Role.ENGINEER)
    plan, name = station.plan, request.GET.get("name", "")
    if len(nouns := [gear.NOUN for gear in plan.gear() if gear.name == name]) == 1:
        return redirect(
            f"{reverse('imports:one-gear', args=[code, *nouns])}?{urlencode({'name': name})}"
        )
    used = {name for gear in plan.gear() for name in plan.inputs_of(gear)}
    context = {
        "station": station,
        "sections": [
            (noun, _HEADINGS[noun], getattr(plan, s)) for noun, s in GEAR_SECTIONS.items()
        ],
        "unused": [name for name in plan.inputs if name not in used],
    }
    return render(request, "imports/gear_list.html", context)


def correct(request: HttpRequest, code: str, noun: str) -> HttpResponse:
    station = access_station(request.user, code, Role.ENGINEER)
    if noun not in GEAR_SECTIONS:
        raise Http404
    plan, name = station.plan, request.GET.get("name", "")
    form = GearForm(request.POST or None, plan, noun, name)
    if name and not form.gear:
        return redirect("imports:gear", code)
    context = {"noun": noun, "heading": _HEADINGS[noun], "tracks": plan.tracks}
    return _amend(request, station, form, "imports/gear.html", context)


def thresholds(request: HttpRequest, code: str) -> HttpResponse:
    station = access_station(request.user, code, Role.ENGINEER)
    noun, name = request.GET.get("noun", ""), request.GET.get("name", "")
    rules = current_rulebook(station).rules.values()
    chosen = [rule for rule in rules if not name or rule.kind.replace("-", "_") == noun]
    form = ThresholdsForm(request.POST or None, station.plan, chosen, name)
    return _amend(request, station, form, "imports/thresholds.html", {"name": name})


def channel(request: HttpRequest, code: str) -> HttpResponse:
    station = access_station(request.user, code, Role.ENGINEER)
    form = ChannelForm(request.POST or None, station.plan)
    return _amend(request, station, form, "imports/channel.html", {})


def _amend(
    request: HttpRequest, station: Station, form: AmendingForm, page: str, context: dict[str, Any]
) -> HttpResponse:
    heard = station.sources.filter(heard_at__isnull=False).exists()
    context["inputs"] = relay_inputs(station.plan)
    then = reverse("imports:gear", args=[station.code])
    return amend(request, station, form, page, context, then=then, since=None if heard else 0)
