"""A station's marked inputs, and the form that marks one."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import access_station
from accounts.roles import Role
from alarms.engine import INPUT_DOUBTED
from imports.correcting import marks
from imports.correcting.amendments import Change
from imports.pages.amending import AmendingForm, amend
from runtime import clock
from stations.models import Station
from stations.plan import Plan
from stations.station_file.fields import MAX_NAME

_WORDS = {
    marks.INVERTED: _("Inverted: it shows up when its relay is down"),
    marks.SWAPPED: _("Swapped with another input"),
    marks.OUT_OF_USE: _("Out of use: record it, but judge nothing by it"),
    marks.NONE: _("No mark: it is wired correctly"),
}
_FROM_LIST = {"list": "inputs", "autocomplete": "off"}


class MarkForm(AmendingForm):
    AUDITED_AS = marks.AUDITED_AS

    input = forms.CharField(
        label=_("Input"), max_length=MAX_NAME, widget=forms.TextInput(_FROM_LIST)
    )
    mark = forms.ChoiceField(label=_("Mark"), choices=_WORDS, widget=forms.RadioSelect)
    other = forms.CharField(
        label=_("If swapped, the other input"),
        max_length=MAX_NAME,
        required=False,
        widget=forms.TextInput(_FROM_LIST),
    )

    def __init__(self, data: Any, plan: Plan, initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial)
        self._plan = plan

    def change(self) -> Change:
        given = self.cleaned_data
        return marks.marking(self._plan, given["input"], given["mark"], given["other"])

    def target(self) -> str:
        return str(self.cleaned_data["input"])


def mark(request: HttpRequest, code: str) -> HttpResponse:
    station = access_station(request.user, code, Role.ENGINEER)
    marked = marks.marks_of(station)
    initial = {key: request.GET.get(key, "") for key in ("input", "mark")}
    since = next((one.since for one in marked if one.input == initial["input"]), None)
    if doubted := _doubt(station, request.GET.get("alarm", "")):
        since, suggestion = doubted
        initial |= suggestion
    context = {
        "inputs": marks.relay_inputs(station.plan),
        "marked": [
            (one, _WORDS[one.mark], one.since and clock.to_datetime(one.since, station.zone))
            for one in marked
        ],
    }
    form = MarkForm(request.POST or None, station.plan, initial)
    here = reverse("imports:marks", args=[station.code])
    return amend(request, station, form, "imports/marks.html", context, then=here, since=since)


def _doubt(station: Station, pk: str) -> tuple[int, dict[str, str]] | None:
    """When a doubt began, and the mark that it points to."""
    doubts = station.alarms.filter(rule=INPUT_DOUBTED)
    alarm = doubts.filter(pk=pk).first() if pk.isdecimal() and len(pk) < 18 else None
    if alarm is None:
        return None
    doubt = getattr(alarm, "doubt", None) or {}
    suspected = doubt.get("suspected")
    mark = suspected if suspected in (marks.INVERTED, marks.SWAPPED) else marks.OUT_OF_USE
    return alarm.begins, {"input": alarm.gear, "mark": mark, "other": doubt.get("other") or ""}
