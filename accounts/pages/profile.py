"""A person's own account, and API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.access import require_role
from accounts.devices import refuse_device_session
from accounts.models import Person
from accounts.pages.people import show_refusal
from accounts.people import tokens_for
from accounts.roles import Role
from accounts.tokens import MOST_DAYS, grant_token, revoke_token


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    role = forms.TypedChoiceField(label=_("Acts as"), coerce=lambda text: Role(int(text)))
    read_only = forms.BooleanField(label=_("May only read"), required=False, initial=True)
    stations = forms.CharField(
        label=_("Stations"),
        max_length=2000,
        required=False,
        help_text=_("Codes, with spaces between. Leave it empty for all of yours."),
    )
    days = forms.IntegerField(
        label=_("Expires after (days)"), min_value=1, max_value=MOST_DAYS, required=False
    )

    def __init__(self, data: Any, person: Person) -> None:
        super().__init__(data)
        roles = [choice for choice in Role.choices if choice[0] <= person.role]
        self.fields["role"].choices = roles  # type: ignore[attr-defined]

    def clean_stations(self) -> list[str]:
        return str(self.cleaned_data["stations"]).replace(",", " ").split()


def profile(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/profile.html", {"person": require_role(request.user)})


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    person, secret = require_role(request.user), None
    form = TokenForm(request.POST or None, person)
    if form.is_valid():
        refuse_device_session(request)
        try:
            secret = grant_token(person, **form.cleaned_data)[1]
            form = TokenForm(None, person)
        except ValidationError as error:
            show_refusal(form, error)
    context = {"form": form, "secret": secret, "tokens": tokens_for(person).order_by("-id")}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    revoke_token(get_object_or_404(tokens_for(request.user), pk=pk), require_role(request.user))
    messages.success(request, _("The token is revoked."))
    return redirect("accounts:tokens")
