"""How two versions of a station differ in meaning, however their files are laid out."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from stations.plan import Gear, Overlap, Plan, PointEnd

_OF_THE_STATION = ("name", "timezone", "division", "section", "km")

_Facts = dict[str, str]


class Difference(NamedTuple):
    change: str
    """`added`, `removed` or `changed`."""
    subject: str
    key: str
    before: str
    after: str


def differences(old: Plan | None, new: Plan) -> list[Difference]:
    """Includes roles that gain or lose their relay, which renaming an input does unnoticed."""
    before, after = dict(_subjects(old)) if old else {}, dict(_subjects(new))
    found = []
    for subject in before | after:
        was, now = before.get(subject), after.get(subject)
        if was is None or now is None:
            change = "added" if was is None else "removed"
            found.append(Difference(change, subject, "", _summary(was), _summary(now)))
        else:
            found += [
                Difference("changed", subject, key, was.get(key, ""), now.get(key, ""))
                for key in was | now
                if was.get(key) != now.get(key)
            ]
    return found


def _subjects(plan: Plan) -> Iterator[tuple[str, _Facts]]:
    yield "station", _facts({key: getattr(plan, key) for key in _OF_THE_STATION})
    for gear in plan.gear():
        yield f"{gear.NOUN.replace('_', ' ')} {gear.name}", _gear_facts(plan, gear)
    for logger in plan.loggers:
        digital = {f"channel {n}": name for n, name in sorted(logger.digital.items())}
        analog = {f"analog channel {n}": name for n, name in sorted(logger.analog.items())}
        yield f"logger {logger.id} on {logger.network}", digital | analog
    for name in plan.other_inputs:
        yield f"input {name}", {}
    for name, mark in plan.marks.items():
        yield f"mark on {name}", _facts({k.replace("_", " "): v for k, v in vars(mark).items()})
    for section in ("rules", "drawing"):
        for name, settings in getattr(plan, section).items():
            keyed = settings if isinstance(settings, Mapping) else {"value": settings}
            yield f"{section}: {name}", {key: _text(value) for key, value in keyed.items()}


def _gear_facts(plan: Plan, gear: Gear) -> _Facts:
    keys = {field.name: getattr(gear, field.name) for field in fields(gear)}
    del keys["name"], keys["overrides"]
    if "next" in keys:
        keys["next"] = sorted(keys["next"])
    relays = plan.relays(gear).items()
    return _facts(keys) | {role: r.input + " (inverted)" * r.inverted for role, r in relays}


def _facts(keys: Mapping[str, Any]) -> _Facts:
    return {
        key: text for key, value in keys.items() if value is not False and (text := _text(value))
    }


def _text(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:g}"
        case PointEnd():
            return f"({_summary(_facts(vars(value) | {'overrides': None}))})"
        case Overlap():
            return _summary(_facts(vars(value)))
        case Mapping():
            return ", ".join(f"{key} {_text(value[key])}" for key in sorted(value))
        case tuple() | list():
            return ", ".join(map(_text, value))
    return str(value)


def _summary(facts: _Facts | None) -> str:
    return "; ".join(f"{key}: {text}" for key, text in (facts or {}).items())
