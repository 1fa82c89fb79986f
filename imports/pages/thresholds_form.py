"""A form for the `rules` section: of the whole station, or of one piece of gear."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from alarms.language.syntax import Rule
from alarms.tuning import Tuning, tuning_for
from imports.correcting.amendments import Change
from imports.correcting.gear import Path, setting_thresholds
from imports.pages.amending import AmendingForm
from stations.plan import Plan

_SHARED = ("timer", "operating-time")
"""Several rules must agree on these, so they are set once, under `all`."""
_SWITCH = (("", _("As usual")), ("true", _("On")), ("false", _("Off")))


class ThresholdsForm(AmendingForm):
    """An empty field leaves the usual value, which it shows in grey."""

    def __init__(self, data: Any, plan: Plan, rules: Iterable[Rule], gear: str) -> None:
        super().__init__(data, label_suffix="")
        self._plan, self._gear = plan, gear
        self._paths: dict[str, Path] = {}
        usual = plan if gear else replace(plan, rules={})
        tunings = [(rule, tuning_for(usual, rule, "")) for rule in rules]
        shared = {k: str(t.settings[k]) for _, t in tunings for k in _SHARED if k in t.settings}
        self.shared = [self._add("all", key, value) for key, value in shared.items()]
        self.rules = [(rule.title, self._add_rule(rule, tuning)) for rule, tuning in tunings]

    def target(self) -> str:
        return self._gear or self._plan.code

    def change(self) -> Change:
        typed = {name: self.cleaned_data[name] for name in self.changed_data}
        switches = {"true": True, "false": False}
        return setting_thresholds({self._paths[k]: switches.get(v, v) for k, v in typed.items()})

    def _add_rule(self, rule: Rule, usual: Tuning) -> list[forms.BoundField]:
        wait = usual.confirm_after
        kind = f"confirmed after {wait / 1000:g} s" if wait else "confirmed"
        own = {
            key: str(value)
            for key, value in usual.settings.items()
            if key not in _SHARED or self._stated(self._path(rule.name, key))
        }
        settings = {"enabled": "", "class": "momentary" if wait is None else kind} | own
        return [self._add(rule.name, key, value) for key, value in settings.items()]

    def _add(self, rule: str, key: str, usual: str) -> forms.BoundField:
        name, path = f"{rule}.{key}", self._path(rule, key)
        widget = forms.TextInput({"placeholder": usual})
        self.fields[name] = (
            forms.ChoiceField(label=_("Alarm"), choices=_SWITCH, required=False)
            if key == "enabled"
            else forms.CharField(label=key, max_length=100, required=False, widget=widget)
        )
        self._paths[name], self.initial[name] = path, self._stated(path)
        return self[name]

    def _path(self, rule: str, key: str) -> Path:
        return (rule, "gear", self._gear, key) if self._gear else (rule, key)

    def _stated(self, path: Path) -> str:
        found: Any = self._plan.rules
        for key in path:
            found = found.get(key, found.get(key.replace("-", "_"))) if found else None
        words = "" if found is None else str(found)
        if path[-1] == "enabled" and words:
            return str(words.lower() in ("true", "yes", "on")).lower()
        return words
