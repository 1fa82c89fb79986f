"""The administrator's list of people."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts import people
from accounts.access import require_role, sees_everything
from accounts.errors import said
from accounts.models import Person
from accounts.roles import Role
from accounts.staff_list import import_people
from runtime.tables import SMALL


class PersonForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    designation = forms.CharField(label=_("Designation"), max_length=100, required=False)
    mobile = forms.CharField(
        label=_("Mobile number"),
        max_length=40,
        required=False,
        help_text=_("Login codes and alarms are sent to it."),
        widget=forms.TelInput,
    )
    email = forms.EmailField(label=_("E-mail"), required=False)
    language = forms.ChoiceField(
        label=_("Language"),
        choices=[("", "–"), *settings.LANGUAGES],
        required=False,
        help_text=_("Of their pages, and of the messages sent to them."),
    )
    username = forms.CharField(
        label=_("Username"), max_length=150, required=False, help_text=_("Made up if left empty.")
    )
    password = forms.CharField(
        label=_("New password"),
        max_length=200,
        required=False,
        strip=False,
        help_text=_("Not needed for login by code. Leave it empty to keep the present one."),
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    is_active = forms.BooleanField(label=_("May log in, and is told of alarms"), required=False)
    role = forms.TypedChoiceField(label=_("Role"), choices=Role.choices, coerce=int)
    everywhere = forms.BooleanField(label=_("All stations"), required=False)

    def __init__(self, data: Any, person: Person, by: Person) -> None:
        held = people.places_of(person)
        super().__init__(data, initial={key: getattr(person, key) for key in people.FIELDS} | held)
        self.fields["everywhere"].disabled = not sees_everything(by)
        labels = {"divisions": _("Divisions"), "sections": _("Sections"), "stations": _("Stations")}
        for key, label in labels.items():
            if names := sorted({*held[key], *people.grantable_places(key, by)}):
                self.fields[key] = forms.MultipleChoiceField(
                    label=label,
                    choices=[(name, name) for name in names],
                    required=False,
                    widget=forms.CheckboxSelectMultiple({"class": "places"}),
                )

    def reach(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in ("role", "everywhere", *people.PLACES)]

    def identity(self) -> list[forms.BoundField]:
        return [field for field in self if field not in self.reach()]


def show_refusal(form: forms.BaseForm, error: ValidationError) -> None:
    """Beside its field, where the form has that field."""
    for field, faults in error.update_error_dict({}).items():
        known = field in form.fields and field != NON_FIELD_ERRORS
        form.add_error(
            field if known else None, [said(text) for text in ValidationError(faults).messages]
        )


def listing(request: HttpRequest) -> HttpResponse:
    found = people.matching(people.people_for(request.user), request.GET.get("q", ""))
    page = Paginator(found.order_by("-is_active", "name"), 100).get_page(request.GET.get("page"))
    return render(request, "accounts/people.html", {"page": page})


def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    by = require_role(request.user, Role.ADMINISTRATOR)
    person = Person(role=Role.MAINTAINER)
    if pk is not None:
        person = get_object_or_404(people.people_for(by), pk=pk)
    form = PersonForm(request.POST or None, person, by)
    if form.is_valid():
        try:
            people.save_person(person, form.cleaned_data, by)
        except ValidationError as error:
            show_refusal(form, error)
        else:
            messages.success(request, _("%(name)s is saved.") % {"name": person})
            return redirect("accounts:people")
    return render(request, "accounts/person.html", {"form": form, "person": person})


@require_POST
def log_device_out(request: HttpRequest, pk: int) -> HttpResponse:
    by, person = require_role(request.user), people.self_or_managed(request.user, pk)
    people.log_device_out(person, by)
    messages.success(request, _("The device is logged out."))
    return redirect("accounts:profile") if person == by else redirect("accounts:person", pk)


def upload(request: HttpRequest) -> HttpResponse:
    by = require_role(request.user, Role.ADMINISTRATOR)
    faults = []
    if file := request.FILES.get("file"):
        try:
            done = import_people(file.read(SMALL.size + 1), file.name or "", by)
        except ValidationError as error:
            faults = [said(fault) for fault in error.messages]
        else:
            summary = _("%(added)s added, %(changed)s changed, %(unchanged)s unchanged.")
            messages.success(request, summary % vars(done))
            for notice in done.notices:
                messages.info(request, said(notice))
            return redirect("accounts:people")
    return render(request, "accounts/import.html", {"faults": faults})
