"""Logging in with a password, and changing it."""

import math
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts import audit
from accounts.access import require_role
from accounts.devices import SHIFT_MS
from accounts.rations import TooManyAttemptsError
from accounts.withdrawal import announce_change


class LoginForm(AuthenticationForm):
    stay = forms.BooleanField(label=gettext_lazy("Stay logged in"), required=False)

    def clean(self) -> dict[str, Any]:
        try:
            return super().clean()
        except TooManyAttemptsError as error:
            message = _("Too many wrong passwords. Try again in %(minutes)s min.")
            minutes = math.ceil(error.wait_seconds / 60)
            raise forms.ValidationError(message % {"minutes": minutes}, code="locked") from None


class Login(views.LoginView):
    form_class = LoginForm
    template_name = "accounts/login.html"

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        if not form.cleaned_data["stay"]:
            self.request.session.set_expiry(SHIFT_MS // 1000)
        return response


class ChangePassword(views.PasswordChangeView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("accounts:profile")

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        self.request.session.save()
        audit.record(self.request.user, "password.changed")
        announce_change(require_role(self.request.user))
        messages.success(self.request, _("Your password is changed."))
        return response
