"""Learn a layout, look it over and correct it on its drawing, and hand it to the editor.

Nothing is stored meanwhile: the file and its evidence go to and fro with the form.
"""

import json
from dataclasses import astuple, replace
from typing import Any

from django import forms
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from accounts.access import User, access_station, require_everywhere
from accounts.roles import Role
from imports.analysis import Options
from imports.drafting.document import GEAR_SECTIONS, read_document
from imports.drafting.rewriting import rewritten
from imports.drafts import refusing_bad_files
from imports.learning.evidence import Fact
from imports.learning.station import Learnt
from imports.learning.stored import MOST_DAYS, learn_from_events, learn_from_uploads
from imports.logs.stamps import DATE_ORDERS
from imports.pages.forms import NewStationForm
from imports.pages.gear_form import GearForm
from runtime.tables import clean
from stations.models import Station
from stations.plan import Plan
from stations.station_file import parse_plan
from stations.yard import Overrides, draw

_FACTS = ("facts", "unseen", "disagreements")


class _Files(forms.FileInput):
    allow_multiple_selected = True


class LogsForm(forms.Form):
    logs = forms.Field(label=_("Event logs of one station"), widget=_Files)
    code = NewStationForm.base_fields["code"]
    name = NewStationForm.base_fields["name"]
    timezone = NewStationForm.base_fields["timezone"]
    label = forms.CharField(
        label=_("What the logs call it, if they hold several stations"),
        max_length=100,
        required=False,
    )
    dates = forms.ChoiceField(
        label=_("Order of dates"),
        choices=[("", _("As the file shows")), *((each, each) for each in DATE_ORDERS)],
        required=False,
    )

    def learn(self, user: User) -> Learnt:
        given = self.cleaned_data
        options = Options(
            given["label"] or None, given["dates"] or None, timezone=given["timezone"]
        )
        head = {"code": given["code"].upper(), "name": clean(given["name"])}
        return learn_from_uploads(user, given["logs"], options, head)


class DaysForm(forms.Form):
    days = forms.IntegerField(
        label=_("Days of events, up to the newest"), min_value=1, max_value=MOST_DAYS, initial=2
    )


def learn(request: HttpRequest, code: str | None = None) -> HttpResponse:
    """From station `code`'s stored events, or with none from uploads, for a new station."""
    station = access_station(request.user, code, Role.ENGINEER) if code else None
    if station is None:
        require_everywhere(request.user, Role.ENGINEER)
    if "evidence" in request.POST:
        return _correct(request, station)
    form = (
        DaysForm(request.POST or None)
        if station
        else LogsForm(request.POST or None, request.FILES or None)
    )
    if form.is_valid():
        try:
            if isinstance(form, LogsForm):
                return _review(request, None, form.learn(request.user), {})
            if station:
                return _review(
                    request, station, learn_from_events(station, form.cleaned_data["days"]), {}
                )
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "imports/learning/begin.html", {"form": form, "station": station})


def _correct(request: HttpRequest, station: Station | None) -> HttpResponse:
    """Open one piece of gear's form, or keep what has been typed in it."""
    learnt, keeping = _posted(request), "keep" in request.POST
    noun, _colon, name = request.POST.get("keep" if keeping else "open", "").partition(":")
    if noun not in GEAR_SECTIONS:
        return _review(request, station, learnt, {})
    try:
        plan = _plan(learnt.station_file, station)
    except ValidationError:
        raise BadRequest from None
    form = GearForm(request.POST if keeping else None, plan, noun, name)
    if form.is_valid():
        try:
            form.change()(document := read_document(learnt.station_file))
            _plan(text := rewritten(learnt.station_file, document), station)
            corrected = Fact(noun, form.target(), "was corrected here")
            facts = [*(each for each in learnt.facts if each != corrected), corrected]
            return _review(request, station, replace(learnt, station_file=text, facts=facts), {})
        except ValidationError as error:
            form.add_error(None, error)
    about = [
        each for each in (*learnt.facts, *learnt.unseen) if (each.noun, each.gear) == (noun, name)
    ]
    return _review(
        request, station, learnt, {"form": form, "chosen": f"{noun}:{name}", "about": about}
    )


def _posted(request: HttpRequest) -> Learnt:
    try:
        kept = json.loads(request.POST["evidence"])
        facts = {key: [Fact(*map(str, each)) for each in kept[key]] for key in _FACTS}
        return Learnt(request.POST["text"], notices=list(map(str, kept["notices"])), **facts)
    except (KeyError, TypeError, ValueError, RecursionError):
        raise BadRequest from None


def _plan(text: str, station: Station | None) -> Plan:
    with refusing_bad_files():
        return parse_plan(text).with_inputs(station.plan.inputs if station else ())


def _review(
    request: HttpRequest, station: Station | None, learnt: Learnt, context: dict[str, Any]
) -> HttpResponse:
    try:
        plan = _plan(learnt.station_file, station)
    except ValidationError:
        if "evidence" in request.POST:
            raise BadRequest from None
        raise
    kept = {key: [astuple(each) for each in getattr(learnt, key)] for key in _FACTS}
    context |= {
        "station": station,
        "plan": plan,
        "learnt": learnt,
        "drawing": draw(plan, Overrides.read(plan.drawing)).svg(_at_rest(plan)),
        "evidence": json.dumps({**kept, "notices": learnt.notices}),
        "base": request.POST.get("base", station.version if station else 0),
        "facts": sorted(learnt.facts, key=lambda each: (_order(each.noun), each.gear)),
    }
    return render(request, "imports/learning/review.html", context)


def _order(noun: str) -> int:
    return [*GEAR_SECTIONS, noun].index(noun)


def _at_rest(plan: Plan) -> dict[str, bool]:
    """So that the yard is drawn clear, with its points normal and its signals at red."""
    resting = ("TPR", "AXPR", "NWKR", "RECR", "ASR", "CHLR", "LXCPR", "OVSR")
    return {
        relay.input: role.endswith(resting) != relay.inverted
        for gear in plan.gear()
        for role, relay in plan.relays(gear).items()
    }
