"""Setting up the SMS gateway, the modem and the registered templates."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from accounts.access import require_everywhere
from accounts.pages.people import show_refusal
from accounts.roles import Role
from notify import conf
from notify.models import TEXT_CHANNELS, Message, SmsSetup
from notify.outbox import deliveries_for
from notify.sms import setting_up, templates
from notify.sms.sending import Sending

_BAUDS = (9600, 19200, 38400, 57600, 115200)
_TESTS_SHOWN = 5


def _lines(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows, "class": "mono", "spellcheck": "false"})


class _RevisedForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def refuse(self, error: ValidationError) -> None:
        show_refusal(self, error)
        if isinstance(error, setting_up.StaleError):
            self.data = {**dict(self.data.items()), "revision": Sending().setup.revision}


class SetupForm(_RevisedForm):
    url = forms.CharField(label=_("Address"), max_length=1000, required=False)
    method = forms.ChoiceField(label=_("Request"), choices=SmsSetup.Method.choices)
    headers = forms.CharField(
        label=_("Headers"),
        max_length=2000,
        required=False,
        widget=_lines(2),
        help_text=_("One a line, such as Authorization: Bearer {key}"),
    )
    body = forms.CharField(
        label=_("Body of a POST"),
        max_length=4000,
        required=False,
        widget=_lines(6),
        help_text=_("JSON, or for a form one field a line, such as mobile={digits}"),
    )
    key = forms.CharField(
        label=_("Key or password"),
        max_length=500,
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}, render_value=True),
        help_text=_("Goes in for {key}, and is never shown again. Leave it empty to keep it."),
    )
    accepted = forms.CharField(
        label=_("A good answer holds"),
        max_length=200,
        required=False,
        help_text=_("If this is empty, any answer is good that does not speak of an error."),
    )
    entity_id = forms.RegexField(
        r"^[0-9A-Za-z]+$",
        label=_("Entity id"),
        max_length=30,
        required=False,
        strip=True,
        help_text=_("From the DLT register. With it, every text follows a template."),
    )
    brand = forms.RegexField(
        r"^[^%{}\n]+$",
        label=_("Brand name"),
        max_length=30,
        required=False,
        strip=True,
        help_text=_("As registered. Each template ends with it."),
    )
    links = forms.BooleanField(label=_("Put a link to the alarm in each text"), required=False)
    modem_port = forms.CharField(
        label=_("Serial port"),
        max_length=200,
        required=False,
        help_text=_("Such as /dev/ttyUSB0 or COM3, on the host of the notify worker."),
    )
    baud = forms.TypedChoiceField(label=_("Baud"), choices=[(b, b) for b in _BAUDS], coerce=int)

    def cards(self) -> list[tuple[Any, list[forms.BoundField]]]:
        cards = [
            (_("SMS gateway"), ("url", "method", "headers", "body", "key", "accepted")),
            (_("DLT registration"), ("entity_id", "brand", "links")),
            (_("GSM modem"), ("modem_port", "baud")),
        ]
        return [(title, [self[name] for name in names]) for title, names in cards]


class TemplateIdsForm(_RevisedForm):
    def __init__(self, data: Any) -> None:
        super().__init__(data, initial={"revision": Sending().setup.revision})
        self._templates = list(setting_up.all_templates())
        for one in self._templates:
            self.fields[one.key] = forms.RegexField(
                r"^[0-9A-Za-z_-]+$",
                max_length=40,
                required=False,
                strip=True,
                initial=one.template_id,
            )

    def rows(self) -> list[tuple[setting_up.Template, forms.BoundField]]:
        return [(one, self[one.key]) for one in self._templates]


@never_cache
def setup(request: HttpRequest) -> HttpResponse:
    by, sending = require_everywhere(request.user, Role.ADMINISTRATOR), Sending()
    form = SetupForm(request.POST or None, initial=vars(sending.setup))
    if form.is_valid():
        given = dict(form.cleaned_data)
        key, revision = given.pop("key"), given.pop("revision")
        try:
            setting_up.save_setup(given, key, revision, by)
        except ValidationError as error:
            form.refuse(error)
        else:
            messages.success(request, _("Saved. Send a test to see that it works."))
            return redirect("notify:sms")
    tests = deliveries_for(by).filter(message__kind=Message.Kind.TEST, channel__in=TEXT_CHANNELS)
    context = {
        "form": form,
        "setup": sending.setup,
        "from_environment": not sending.setup.url and conf.sms_gateway() is not None,
        "tests": tests.order_by("-id")[:_TESTS_SHOWN],
    }
    return render(request, "notify/sms.html", context)


def template_ids(request: HttpRequest) -> HttpResponse:
    by = require_everywhere(request.user, Role.ADMINISTRATOR)
    form = TemplateIdsForm(request.POST or None)
    if form.is_valid():
        try:
            setting_up.save_template_ids(form.cleaned_data, form.cleaned_data["revision"], by)
        except ValidationError as error:
            form.refuse(error)
        else:
            messages.success(request, _("Saved. Send a test to see that it works."))
            return redirect("notify:templates")
    link = templates.link_start()
    is_linked = any(link in one.wording for one, _field in form.rows())
    context = {"form": form, "setup": Sending().setup, "link": is_linked and link}
    return render(request, "notify/sms_templates.html", context)
