"""The CMU's own health, and the form for an incident bundle."""

from typing import Any

from django import forms
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from accounts.access import require_everywhere, role_required, stations_for
from accounts.errors import said
from accounts.roles import Role
from operations import conf
from operations.backups.taking import kept_backups
from operations.downloads import bundle_response
from operations.health.vitals import take_vitals
from operations.models import Archive, Seal
from runtime import clock
from stations.models import Station


def system(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ADMINISTRATOR)
    seal = Seal.objects.order_by("pk").last()
    context = {
        "now": clock.to_datetime(clock.now()),
        "vitals": take_vitals(),
        "backups": [(path.name, path.stat().st_size) for path in kept_backups()],
        "backup_hours": conf.backup_hours(),
        "retention_days": conf.retention_days(),
        "archived": Archive.objects.aggregate(files=Count("pk"), events=Sum("events", default=0)),
        "sealed_at": seal and clock.to_datetime(seal.sealed_at),
    }
    return render(request, "operations/system.html", context)


class _StationField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, station: Any) -> str:
        return f"{station.code} {station.name}"


def _moment(label: Any) -> forms.CharField:
    return forms.CharField(label=label, widget=forms.TextInput({"type": "datetime-local"}))


class _BundleForm(forms.Form):
    station = _StationField(Station.objects.none(), to_field_name="code", label=_("Station"))
    since = _moment(_("From"))
    until = _moment(_("To"))


@role_required(Role.ENGINEER)
def bundles(request: HttpRequest) -> HttpResponse:
    form = _BundleForm(request.POST or None)
    form.fields["station"].queryset = stations_for(request.user)  # type: ignore[attr-defined]
    if form.is_valid():
        station = form.cleaned_data["station"]
        try:
            ends = (
                clock.from_iso(form.cleaned_data[end], station.zone) for end in ("since", "until")
            )
            return bundle_response(request.user, station, *ends)
        except ValueError as error:
            form.add_error(None, said(error))
    return render(request, "operations/bundles.html", {"form": form})
