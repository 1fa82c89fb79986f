"""A form for any piece of gear, with a field for each of its keys in the station file."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from imports.correcting.amendments import Change
from imports.correcting.gear import setting_gear, unmarked
from imports.drafting.document import GEAR_SECTIONS
from imports.drafting.gear_sections import overrides
from imports.pages.amending import AmendingForm
from stations import plan as plans
from stations.naming import GEAR
from stations.plan import Gear, Plan, PointEnd, Relay
from stations.station_file.fields import MAX_NAME

_LONGEST = 2000
_SET_POINT = re.compile(r"(.+?) ?(N|R|normal|reverse)", re.IGNORECASE)


class _Text(forms.CharField):
    def __init__(self, label: Any, suggest: str = "") -> None:
        widget = forms.TextInput({"list": suggest, "autocomplete": "off"} if suggest else {})
        super().__init__(label=label, max_length=_LONGEST, required=False, widget=widget)


class _Names(_Text):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, tuple) else value

    def clean(self, value: Any) -> Any:
        return [name for part in super().clean(value).split(",") if (name := part.strip())]


class _Lies(_Names):
    """Points with their positions, as `101N, 102R`."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return ", ".join(f"{point}{lie[0].upper()}" for point, lie in value.items())
        return value

    def clean(self, value: Any) -> Any:
        settings = [_SET_POINT.fullmatch(part) for part in super().clean(value)]
        if not all(settings):
            raise ValidationError(_("Give each point with its position, like 101N, 102R."))
        return {s[1]: "normal" if s[2][0] in "Nn" else "reverse" for s in settings if s}


class _Number(forms.FloatField):
    def __init__(self, label: Any) -> None:
        super().__init__(label=label, required=False)

    def prepare_value(self, value: Any) -> Any:
        return _whole(value)

    def clean(self, value: Any) -> Any:
        return _whole(super().clean(value))


def _whole(number: Any) -> Any:
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _flag(label: Any) -> forms.Field:
    return forms.BooleanField(label=label, required=False)


def _choice(label: Any, choices: tuple[str, ...]) -> forms.Field:
    spelt = [(one, one.replace("_", " ")) for one in ("", *choices)]
    return forms.ChoiceField(label=label, choices=spelt, required=False)


def _key_fields(noun: str) -> dict[str, forms.Field]:
    """By key; a dot leads into a mapping."""
    fields: dict[str, dict[str, forms.Field]] = {
        "track": {
            "next": _Names(_("Neighbours")),
            "length_m": _Number(_("Length (m)")),
            "berth": _flag(_("Trains stand here")),
            "boundary": _flag(_("Trains come from unmonitored line")),
        },
        "signal": {
            "kind": _choice(_("Kind"), plans.SIGNAL_KINDS),
            "rear": _Text(_("Track in rear"), "tracks"),
            "ahead": _Text(_("Track ahead"), "tracks"),
            "semi_automatic": _flag(_("Semi-automatic")),
        },
        "route": {
            "signal": _Text(_("Signal")),
            "exit": _Text(_("Next signal")),
            "tracks": _Names(_("Tracks, in running order")),
            "points": _Lies(_("Points, like 101N, 102R")),
            "overlap.tracks": _Names(_("Tracks of the overlap")),
            "overlap.points": _Lies(_("Points of the overlap")),
            "gates": _Names(_("Gates")),
            "speed_kmph": _Number(_("Speed limit (km/h)")),
            "slot": _Text(_("Slot")),
            "indicator": _flag(_("Needs the route indicator")),
        },
        "gate": {"track": _Text(_("Track"), "tracks"), "approach": _Names(_("Approach tracks"))},
        "crank_handle": {"points": _Names(_("Points"))},
        "block": {"signal": _Text(_("Signal"))},
        "sub_route": {"tracks": _Names(_("Tracks"))},
        "supply": {
            "nominal": _Text(_("Voltage, like 110 AC")),
            "min": _Number(_("Lowest voltage")),
            "max": _Number(_("Highest voltage")),
            "full_scale": _Number(_("Full scale")),
            "feeds": _Names(_("Feeds: signals, tracks, points, panel")),
            "standby": _flag(_("Standby: dead is its healthy state")),
        },
        "contact": {
            "kind": _choice(_("Kind"), plans.CONTACT_KINDS),
            "input": _Text(_("Input"), "inputs"),
            "active": _choice(_("Alarm when"), ("up", "down")),
        },
    }
    return fields.get(noun, {})


def _end_fields() -> dict[str, forms.Field]:
    return {
        "name": _Text(_("Name, if detected by itself")),
        "track": _Text(_("Track"), "tracks"),
        "toe": _Text(_("Track at the toe"), "tracks"),
        "normal": _Text(_("Track on the normal leg"), "tracks"),
        "reverse": _Text(_("Track on the reverse leg"), "tracks"),
    }


class GearForm(AmendingForm):
    """Of the gear called `name`, or with no name of a new piece."""

    def __init__(self, data: Any, plan: Plan, noun: str, name: str) -> None:
        super().__init__(data, label_suffix="")
        self._plan, self._noun = unmarked(plan), noun
        self.gear: Gear | None = getattr(plan, GEAR_SECTIONS[noun]).get(name)
        self._roles = next((kind.ROLES for kind in GEAR if noun == kind.NOUN), ())
        self.keys = [] if self.gear else [self._add("name", forms.CharField(max_length=MAX_NAME))]
        self.keys += [
            self._add(key, field, _value(self.gear, key))
            for key, field in _key_fields(noun).items()
        ]
        self.relays = self._add_relays("", self.gear, self._roles)
        ends = (*getattr(self.gear, "ends", ()), PointEnd()) if noun == "point" else ()
        self.ends = [self._add_end(f"end{at}.", end) for at, end in enumerate(ends)]
        if self.gear:
            self.removal = self._add("remove", _flag(_("Remove it from the station")))
        else:
            self.fields["name"].label = _("Name")

    def target(self) -> str:
        return self.gear.name if self.gear else str(self.cleaned_data["name"])

    def change(self) -> Change:
        name, given = self.target(), self.cleaned_data
        if given.get("remove"):
            return setting_gear(self._plan, self._noun, name, None)
        taken = map(plans.name_key, getattr(self._plan, GEAR_SECTIONS[self._noun]))
        if not self.gear and plans.name_key(name) in taken:
            raise ValidationError(_("%(name)s is there already.") % {"name": name})
        keys: dict[str, Any] = {}
        for path in filter(lambda path: _is_stated(given[path]), _key_fields(self._noun)):
            outer, _dot, key = path.rpartition(".")
            (keys.setdefault(outer, {}) if outer else keys)[key] = given[path]
        ends = [self._read_end(f"end{at}.") for at in range(len(self.ends))]
        keys |= {
            "ends": list(filter(None, ends)),
            "relays": self._read_relays("", name, self._roles),
        }
        return setting_gear(self._plan, self._noun, name, _stated(keys))

    def _add(self, name: str, field: forms.Field, initial: object = None) -> forms.BoundField:
        self.fields[name], self.initial[name] = field, initial
        return self[name]

    def _add_relays(
        self, prefix: str, gear: Gear | PointEnd | None, roles: tuple[str, ...]
    ) -> list[tuple[forms.BoundField, forms.BoundField]]:
        rows = []
        for role in roles:
            relay = (gear and gear.name and self._plan.relay(gear, role)) or Relay("")
            wired = self._add(prefix + role, _Text(role, "inputs"), relay.input)
            back = self._add(f"{prefix}{role}.back", _flag(_("back contact")), relay.inverted)
            rows.append((wired, back))
        return rows

    def _add_end(self, prefix: str, end: PointEnd) -> dict[str, Any]:
        fields = _end_fields().items()
        return {
            "keys": [self._add(prefix + key, field, getattr(end, key)) for key, field in fields],
            "relays": self._add_relays(prefix, end, PointEnd.ROLES),
            "stated": end != PointEnd(),
        }

    def _read_end(self, prefix: str) -> dict[str, Any]:
        keys = {key: self.cleaned_data[prefix + key] for key in _end_fields()}
        return _stated(keys | {"relays": self._read_relays(prefix, keys["name"], PointEnd.ROLES)})

    def _read_relays(self, prefix: str, name: str, roles: tuple[str, ...]) -> dict[str, Any]:
        given, relays = self.cleaned_data, {}
        for role in roles:
            by_name = name and self._plan.relay(Gear(name=name), role)
            if typed := given[prefix + role]:
                found = self._plan.find_input(typed) or typed
                relays[role] = Relay(found, given[f"{prefix}{role}.back"])
            elif by_name and self.initial[prefix + role] == by_name.input:
                raise ValidationError(
                    _("%(input)s has this role by its name. Mark it out of use instead.")
                    % {"input": by_name.input}
                )
        return overrides(name, relays)


def _value(gear: Gear | None, path: str) -> object:
    if isinstance(gear, plans.Supply) and path == "nominal":
        return f"{gear.nominal:g} {gear.current}"
    found: object = gear
    for key in path.split("."):
        found = getattr(found, key, None)
    return found


def _is_stated(value: object) -> bool:
    return value is not False and value not in (None, "", [], {})


def _stated(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if _is_stated(value)}
