"""Editing the ladder and the webhooks."""

from hashlib import sha256
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import require_everywhere
from accounts.models import Person
from accounts.pages.people import show_refusal
from accounts.roles import Role
from notify import addresses, ladder
from notify.models import Rung, Way
from notify.wording import categories
from stations.models import Station


def _categories() -> list[tuple[str, str]]:
    return list(categories().items())


class InterestForm(forms.Form):
    station = forms.ModelChoiceField(
        Station.objects.all(), label=_("Station"), required=False, empty_label=_("Any")
    )
    category = forms.CharField(label=_("Category"), max_length=32, required=False)
    momentary = forms.BooleanField(label=_("Momentary alarms too"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices, given = {"": _("Any"), **categories()}, self["category"].value() or ""
        choices.setdefault(given, given)  # one stored misspelt is shown, to be mended
        self.fields["category"].widget = forms.Select(choices=list(choices.items()))

    def clean_category(self) -> str:
        return str(self.cleaned_data["category"]).lower()


class RungForm(InterestForm):
    minutes = forms.IntegerField(min_value=0, max_value=ladder.MOST_MINUTES, initial=0)
    whom = forms.ChoiceField()
    way = forms.ChoiceField(choices=Way.choices, initial=Way.PHONE)
    field_order = ["minutes", "whom", "way"]

    def __init__(self, *args: Any, choices: list[Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["whom"].choices = choices  # type: ignore[attr-defined]

    def clean(self) -> None:
        if not self.errors and (fault := ladder.fault_of(self.rung())):
            raise ValidationError(fault)

    def rung(self) -> Rung:
        given = dict(self.cleaned_data)
        field, number = given.pop("whom").split(":")
        given.pop("DELETE", None)
        return Rung(**given, **{field: int(number)})


class QuestionForm(forms.Form):
    station = forms.ModelChoiceField(
        Station.objects.order_by("code"),
        label=_("Station"),
        to_field_name="code",
        required=False,
        empty_label=_("The CMU itself"),
    )
    category = forms.ChoiceField(label=_("Category"), choices=_categories)


class WebhookForm(InterestForm):
    name = forms.CharField(label=_("Name"), max_length=100)
    url = forms.CharField(label=_("Address"), max_length=500, widget=forms.URLInput)
    field_order = ["name", "url"]


_Rungs = forms.formset_factory(
    RungForm, extra=1, can_delete=True, max_num=ladder.MOST_RUNGS, validate_max=True
)


def edit_ladder(request: HttpRequest) -> HttpResponse:
    by = require_everywhere(request.user, Role.ADMINISTRATOR)
    people = Person.objects.order_by("name")
    choices = [
        ("", "–"),
        (_("Everyone with this role"), [(f"role:{role.value}", role.label) for role in Role]),
        (_("One person"), [(f"person_id:{person.pk}", str(person)) for person in people]),
    ]
    initial = [_as_form(rung) for rung in ladder.rungs()]
    rungs = _Rungs(request.POST or None, initial=initial, form_kwargs={"choices": choices})
    seen = sha256(repr([str(rung) for rung in ladder.rungs()]).encode()).hexdigest()
    stale = request.POST.get("seen", seen) != seen
    if rungs.is_valid() and not stale:
        kept = [form for form in rungs if form.cleaned_data and form not in rungs.deleted_forms]
        ladder.replace_ladder([form.rung() for form in kept], by)
        messages.success(request, _("The ladder is saved."))
        return redirect("notify:ladder")
    context = {"rungs": rungs, "seen": seen, "stale": stale, **_preview(request)}
    return render(request, "notify/ladder.html", context)


def _preview(request: HttpRequest) -> dict[str, object]:
    first = Station.objects.order_by("code").first()
    usual = {"station": first and first.code, "category": "maintenance" if first else "system"}
    question, names = QuestionForm(request.GET or usual), categories()
    return {
        "question": question,
        "calls": ladder.who_would_be_told(**question.cleaned_data) if question.is_valid() else [],
        "unwatched": [
            (station, [_("All")] if len(silent) == len(names) else [names[c] for c in silent])
            for station, silent in ladder.unwatched().items()
        ],
    }


def _as_form(rung: Rung) -> dict[str, object]:
    whom = f"person_id:{rung.person_id}" if rung.person_id else f"role:{rung.role}"
    fields = ("minutes", "way", "station", "category", "momentary")
    return {"whom": whom, **{field: getattr(rung, field) for field in fields}}


@never_cache
def webhooks(request: HttpRequest) -> HttpResponse:
    found, added = addresses.webhooks_for(request.user), None
    form = WebhookForm(request.POST or None)
    if form.is_valid():
        try:
            added, form = addresses.add_webhook(request.user, **form.cleaned_data), WebhookForm()
        except ValidationError as error:
            show_refusal(form, error)
    context = {"webhooks": found, "form": form, "added": added}
    return render(request, "notify/webhooks.html", context)


@require_POST
def remove_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(addresses.webhooks_for(request.user), pk=pk)
    addresses.remove_webhook(webhook, request.user)
    return redirect("notify:webhooks")
