"""The railway's own naming patterns, and the headings that people have explained."""

import io

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from accounts.access import require_everywhere
from accounts.roles import Role
from imports import conventions
from imports.drafting.headings import IGNORED, MEANINGS
from imports.drafting.patterns import Written, as_rows
from imports.models import ColumnMeaning
from imports.pages.forms import role_choices
from runtime.tables import clean, write_csv
from stations.plan import name_key
from stations.station_file.fields import MAX_NAME


class PatternForm(forms.Form):
    pattern = forms.CharField(label=_("Name, with * for the gear"), max_length=MAX_NAME)
    role = forms.ChoiceField(label=_("Role"), choices=role_choices, required=False)
    gear = forms.CharField(label=_("Gear, if not just *"), max_length=MAX_NAME, required=False)
    inverted = forms.BooleanField(label=_("back contact"), required=False)


class HeadingForm(forms.Form):
    heading = forms.CharField(label=_("Heading"), max_length=100)
    meaning = forms.ChoiceField(label=_("Holds"), choices=[(x, x) for x in (*MEANINGS, IGNORED)])


def edit(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ENGINEER)
    given, patterns = request.POST, conventions.written_patterns()
    pattern = PatternForm(given if "pattern" in given else None, label_suffix="")
    heading = HeadingForm(given if "heading" in given else None, label_suffix="")
    errors: list[str] = []
    try:
        if pattern.is_valid():
            typed = pattern.cleaned_data
            new = Written(
                clean(typed["pattern"]), typed["role"], clean(typed["gear"]), typed["inverted"]
            )
            conventions.keep_patterns(request.user, [*_without(patterns, new.pattern), new])
        elif heading.is_valid():
            typed = heading.cleaned_data
            conventions.keep_meanings(request.user, {clean(typed["heading"]): typed["meaning"]})
        elif "remove" in given:
            conventions.keep_patterns(request.user, _without(patterns, given["remove"]))
        elif "forget" in given:
            conventions.keep_meanings(request.user, {clean(given["forget"]): ""})
    except ValidationError as error:
        errors = error.messages
    if given and not (errors or pattern.errors or heading.errors):
        return redirect("imports:conventions")
    context = {
        "patterns": patterns,
        "pattern": pattern,
        "meanings": ColumnMeaning.objects.order_by("heading"),
        "heading": heading,
        "errors": errors,
    }
    return render(request, "imports/conventions.html", context)


def export(request: HttpRequest) -> HttpResponse:
    require_everywhere(request.user, Role.ENGINEER)
    write_csv(out := io.BytesIO(), as_rows(conventions.written_patterns()))
    headers = {"Content-Disposition": 'attachment; filename="names.csv"'}
    return HttpResponse(out.getvalue(), "text/csv; charset=utf-8", headers=headers)


def _without(patterns: list[Written], pattern: str) -> list[Written]:
    return [one for one in patterns if name_key(one.pattern) != name_key(pattern)]
