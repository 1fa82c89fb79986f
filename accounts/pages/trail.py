"""Searching and exporting the audit trail."""

from datetime import date, datetime, time

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts import audit
from runtime import clock

_DATE = forms.DateInput({"type": "date"})


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), max_length=200, required=False)
    station = forms.CharField(label=_("Station"), max_length=16, required=False)
    first = forms.DateField(label=_("From"), required=False, widget=_DATE)
    last = forms.DateField(label=_("To"), required=False, widget=_DATE)


def trail(request: HttpRequest) -> HttpResponseBase:
    form = SearchForm(request.GET)
    valid, asked = form.is_valid(), form.cleaned_data
    entries = audit.search(
        request.user,
        text=asked.get("q", ""),
        station=asked.get("station", ""),
        since=_midnight(asked["first"]) if asked.get("first") else None,
        until=_midnight(asked["last"]) + clock.DAY if asked.get("last") else None,
    )
    if valid and "export" in request.GET:
        return audit.export(entries, request.user)
    page = Paginator(entries if valid else entries.none(), 100).get_page(request.GET.get("page"))
    return render(request, "accounts/audit.html", {"form": form, "page": page})


def _midnight(day: date) -> int:
    return clock.from_datetime(datetime.combine(day, time(), timezone.get_default_timezone()))
