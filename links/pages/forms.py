from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.errors import said
from links.models import Link
from links.registry import protocols
from links.s99.jobs import parse_ring
from links.s99.models import LoggerCommand, Network, OutputRule
from links.setup import parse_options


@contextmanager
def errors_into(form: forms.BaseForm) -> Iterator[None]:
    """Show a refusal on the form, beside its field if the form has it."""
    try:
        yield
    except ValidationError as error:
        faults = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for field, texts in faults.items():
            form.add_error(field if field in form.fields else None, [said(text) for text in texts])


class LinkForm(forms.ModelForm[Link]):
    protocol = forms.ChoiceField(
        label=_("Protocol"),
        choices=lambda: [(name, each.title) for name, each in protocols().items()],
        initial="s99",
    )
    network = forms.CharField(
        label=_("Network"), max_length=64, required=False,
        help_text=_("As the station files name it. By default, the link's name."),
    )  # fmt: skip
    options = forms.CharField(
        label=_("Options"), max_length=4000, required=False, widget=forms.Textarea({"rows": 3}),
        help_text=_("One NAME=VALUE a line. For data loggers: poll=fep, direction=A, crc=07."),
    )  # fmt: skip
    allowed = forms.CharField(
        label=_("Allowed addresses"), max_length=4000, required=False,
        help_text=_("Who may connect to a listening link, as 10.1.2.0/24. Empty allows all."),
    )  # fmt: skip

    class Meta:
        model = Link
        fields = [
            "name", "protocol", "network", "url", "options", "allowed", "station", "host",
            "enabled",
        ]  # fmt: skip
        labels = {
            "name": _("Name"), "url": _("Address"), "station": _("Station"),
            "host": _("Gateway"), "enabled": _("Switched on"),
        }  # fmt: skip
        help_texts = {
            "url": "tcp-listen://HOST:PORT, tcp://HOST:PORT, serial://DEVICE?baud=115200",
            "station": _("Only for equipment other than data loggers."),
            "host": _("The one computer that runs this link. Empty means every one."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        options = self.instance.shown_options.items()
        self.initial["options"] = "\n".join(f"{name}={value}" for name, value in options)
        self.initial["allowed"] = ", ".join(self.instance.allowed)

    def clean_network(self) -> str:
        return str(self.cleaned_data["network"] or self.cleaned_data.get("name", "-"))

    def clean_options(self) -> dict[str, str]:
        try:
            return parse_options(
                filter(None, map(str.strip, self.cleaned_data["options"].splitlines()))
            )
        except ValueError as error:
            raise ValidationError(str(error)) from None

    def clean_allowed(self) -> list[str]:
        return str(self.cleaned_data["allowed"]).replace(",", " ").split()


class NetworkForm(forms.ModelForm[Network]):
    ring = forms.CharField(
        label=_("Ring order"), max_length=2000, required=False,
        help_text=_("The loggers' ids, starting from the end at which direction A arrives."),
    )  # fmt: skip

    class Meta:
        model = Network
        fields = ["ring", "refetch_gaps", "stop_floods", "check_minutes", "set_clocks_hours"]
        labels = {
            "refetch_gaps": _("Fetch missing records again"),
            "stop_floods": _("Stop a flood of old packets when the ring heals"),
            "check_minutes": _("Read the clocks and try the ring every (minutes)"),
            "set_clocks_hours": _("Set the clocks every (hours)"),
        }
        help_texts = {"check_minutes": _("0 is never."), "set_clocks_hours": _("0 is never.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["ring"] = ", ".join(map(str, self.instance.ring))

    def clean_ring(self) -> list[int]:
        try:
            return parse_ring(self.cleaned_data["ring"])
        except ValidationError as error:
            raise ValidationError(error.messages) from None


class CommandForm(forms.Form):
    command = forms.ChoiceField(label=_("Command"), choices=LoggerCommand.Kind)
    output = forms.IntegerField(label=_("Output"), min_value=1, max_value=16, required=False)
    picked_up = forms.TypedChoiceField(
        label=_("Relay"), required=False, coerce=lambda text: text == "up",
        choices=[("up", _("Pick up")), ("down", _("Drop"))],
    )  # fmt: skip
    direction = forms.ChoiceField(
        label=_("Logger's port"), required=False,
        choices=[("both", _("Both")), ("A", _("Direction A")), ("B", _("Direction B"))],
    )  # fmt: skip
    search = forms.ChoiceField(
        label=_("Move"), required=False,
        choices=[
            ("backward", _("Back, to send records again")),
            ("forward", _("Forward, to skip records")),
            ("beginning", _("To the logger's oldest record")),
        ],
    )  # fmt: skip
    time = forms.CharField(
        label=_("To the record at"), max_length=40, required=False,
        widget=forms.TextInput({"type": "datetime-local", "step": 1}),
        help_text=_("Empty means the newest that is stored."),
    )  # fmt: skip
    ports = forms.TypedChoiceField(
        label=_("Send by"), required=False, coerce=int,
        choices=[
            (3, _("Either way")), (1, _("Port 1 (A)")), (2, _("Port 2 (B)")), (4, _("Port 3")),
        ],
    )  # fmt: skip

    def offer(self, kinds: list[LoggerCommand.Kind]) -> None:
        field = cast(forms.ChoiceField, self.fields["command"])
        field.choices = [(kind.value, kind.label) for kind in kinds]


class OutputRuleForm(forms.ModelForm[OutputRule]):
    class Meta:
        model = OutputRule
        fields = ["output", "rule", "gear", "until", "confirmed_only"]
        labels = {
            "output": _("Output"), "rule": _("Alarm"), "gear": _("Gear"),
            "until": _("Hold it up"), "confirmed_only": _("Confirmed alarms only"),
        }  # fmt: skip
        help_texts = {"rule": _("Empty means any."), "gear": _("Empty means any.")}
        widgets = {
            "rule": forms.TextInput({"list": "alarm-names"}),
            "output": forms.NumberInput({"min": 1, "max": 16}),
        }
