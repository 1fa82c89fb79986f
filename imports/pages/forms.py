from datetime import tzinfo
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from accounts.access import User
from accounts.errors import said
from imports.drafting.relay_list import part_for, role_of
from imports.drafts import begin_draft
from imports.models import Draft
from imports.pages.amending import holds_from
from runtime.tables import clean
from stations.naming import GEAR, Part
from stations.plan import CONTACT_KINDS
from stations.station_file.fields import MAX_NAME

_TABLES = {"accept": ".csv,.txt,.tsv,.xlsx,.xls"}
_NOMINALS = ("230 AC", "110 AC", "110 DC", "60 DC", "24 AC", "24 DC", "18 DC", "12 DC")


class NewStationForm(forms.Form):
    code = forms.RegexField(
        r"^[A-Za-z0-9][A-Za-z0-9_-]{0,15}$", label=_("Station code"), strip=True
    )
    name = forms.CharField(label=_("Station name"), max_length=100)
    relay_list = forms.FileField(
        label=_("Relay list"),
        help_text=_("A spreadsheet with the columns Channel and Name."),
        widget=forms.FileInput(_TABLES),
    )
    control_table = forms.FileField(
        label=_("Route control table (optional)"),
        help_text=_("A selection or control table as it was issued, with a row for each route."),
        widget=forms.FileInput(_TABLES),
        required=False,
    )
    division = forms.CharField(label=_("Division (optional)"), max_length=MAX_NAME, required=False)
    timezone = forms.ChoiceField(
        label=_("Time zone"),
        choices=lambda: [(zone, zone) for zone in sorted(available_timezones())],
        initial=settings.TIME_ZONE,
    )
    logger = forms.IntegerField(label=_("Logger id"), min_value=1, max_value=254, initial=65)
    network = forms.CharField(
        label=_("Logger network (optional)"),
        help_text=_("These two matter only once a logger is wired, and can be changed."),
        max_length=MAX_NAME,
        required=False,
    )

    def head(self) -> dict[str, str]:
        given = {key: clean(self.cleaned_data[key]) for key in ("name", "timezone", "division")}
        return {"code": self.cleaned_data["code"].upper()} | {k: v for k, v in given.items() if v}

    def begin(self, user: User) -> Draft:
        given, head = self.cleaned_data, self.head()
        return begin_draft(
            user, head, given["relay_list"], given["control_table"],
            network=(given["network"] or head["code"]).lower(), logger=given["logger"],
        )  # fmt: skip


class PartForm(forms.Form):
    role = forms.ChoiceField(label=_("Role"), required=False)
    gear = forms.CharField(label=_("Gear"), max_length=MAX_NAME, required=False)
    inverted = forms.BooleanField(label=_("Back contact, or active when down"), required=False)

    def __init__(self, data: Any, name: str, part: Part | None) -> None:
        super().__init__(data, initial=part._asdict() | {"role": role_of(part)} if part else {})
        self._name = name
        own = [part.role] if part and part.noun == "supply" else []
        supplies = _choices("supply", tuple(dict.fromkeys((*_NOMINALS, *own))))
        choices = [*role_choices(), ("supply", supplies)]
        self.fields["role"].choices = choices  # type: ignore[attr-defined]

    def part(self) -> Part | None:
        given = self.cleaned_data
        if not given["role"]:
            return None
        try:
            return part_for(
                self._name, clean(given["gear"]), given["role"], inverted=given["inverted"]
            )
        except ValueError as error:
            raise forms.ValidationError(said(error)) from None


class EditorForm(forms.Form):
    text = forms.CharField(required=False, strip=False)
    base = forms.IntegerField(min_value=0)
    station_file = forms.FileField(required=False)
    control_table = forms.FileField(required=False)
    holds = forms.ChoiceField(
        choices=[(key, key) for key in ("now", "always", "since")], required=False
    )
    since = forms.CharField(required=False, max_length=40)

    def holds_from(self, zone: tzinfo) -> int | None:
        return holds_from(self.cleaned_data["holds"], self.cleaned_data["since"], zone)


def role_choices() -> list[tuple[str, Any]]:
    groups = {kind.NOUN: kind.ROLES for kind in GEAR} | {"contact": CONTACT_KINDS}
    grouped = [(_spaced(noun), _choices(noun, roles)) for noun, roles in groups.items()]
    return [("", _("None: only record it")), *grouped]


def _choices(noun: str, roles: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(role_of(Part(noun, "", role)), _spaced(role)) for role in roles]


def _spaced(name: str) -> str:
    return name.replace("_", " ")
