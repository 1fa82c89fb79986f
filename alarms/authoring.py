"""Users' own rules: checking, saving and retiring them. `by=None` is the command line."""

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts import audit
from accounts.access import User, access_station, require_everywhere, require_role
from accounts.roles import Role
from alarms.catalogue import builtin_rulebook
from alarms.editions import in_force
from alarms.engine.wiring import Wiring
from alarms.language.syntax import Rule, RuleError
from alarms.life import words
from alarms.models import RuleVersion
from runtime import clock
from stations.models import Station
from stations.store import change_rules

MAX_RULES = 200
"""For one station, and as many again for all stations."""
DISPLACED = ("built-in", "every-station")
_OVERTAKEN = gettext_lazy("A rule of this name has been saved meanwhile. Open that one first.")


def scope_to_read(user: User, code: str | None) -> Station | None:
    """The station with this code or, with none, None for the rules of every station."""
    require_role(user)
    return access_station(user, code.upper()) if code else None


def scope_to_write(user: User, code: str | None) -> Station | None:
    if code:
        return access_station(user, code.upper(), Role.ENGINEER)
    require_everywhere(user, Role.ENGINEER)
    return None


def check_rule(source: str, station: Station | None) -> tuple[Rule, Wiring | None]:
    """The rule, and how it applies to the station. Raises `RuleError`."""
    builtin = builtin_rulebook()
    rule = builtin.read(source, "trial")
    # A station's plan has the inputs of its other protocols too, once they have been heard.
    builtin.check(rule, station.plan if station else None, other_inputs=())
    if station is None:
        return rule, None
    wiring = Wiring(station.plan, builtin.only(()).with_rules([rule]))
    if wiring.refused:
        raise wiring.refused[rule.name]
    return rule, wiring


def check_everywhere(source: str, station: Station | None) -> Rule:
    """Check it at each station that it is for. That takes seconds, so hold no lock meanwhile."""
    rule, _wiring = check_rule(source, station)
    for each in () if station else Station.objects.all():
        try:
            check_rule(source, each)
        except RuleError as error:
            raise RuleError(error.place, f"at {each.code}, {error.reason}") from None
    return rule


def displaced_by(name: str, station: Station | None) -> str | None:
    """What a first rule of this name would put out of force here: one of `DISPLACED`."""
    if name in _own_rules(station):
        return None
    if station and name in _own_rules(None):
        return "every-station"
    return "built-in" if name in builtin_rulebook().rules else None


def save_rule(
    source: str,
    station: Station | None,
    *,
    by: User | None,
    note: str = "",
    since: int | None = None,
    replaces: int | None = None,
    checked: Rule | None = None,
) -> RuleVersion:
    """Put a rule in force from now or, with `since`, have the past judged again from then.

    `replaces` is the version that the author started from (0 for none), and must be in force.
    `checked` is what `check_everywhere` gave, for a caller that is already in a transaction.
    """
    rule = checked or check_everywhere(source, station)
    with transaction.atomic():
        own = _own_rules(station)
        current = own.get(rule.name)
        if replaces is not None and replaces != (current.number if current else 0):
            raise ValidationError(_OVERTAKEN)
        if current and current.source == source and since is None:
            return current
        if not current and len(own) >= MAX_RULES:
            raise ValidationError(_("There are %(most)s rules already.") % {"most": MAX_RULES})
        return _add_version(rule.name, source, station, by, note, since)


def retire_rule(name: str, station: Station | None, *, by: User | None) -> RuleVersion:
    """Its standing alarms end. If it replaced a built-in rule, that comes back."""
    with transaction.atomic():
        if name not in _own_rules(station):
            raise ValidationError(_("No rule of that name has been saved here."))
        return _add_version(name, "", station, by, "", None)


def _own_rules(station: Station | None) -> dict[str, RuleVersion]:
    return in_force(RuleVersion.objects.filter(station=station))


def _add_version(
    name: str, source: str, station: Station | None, by: User | None, note: str, since: int | None
) -> RuleVersion:
    now = clock.now()
    if since is not None and since > now:
        raise ValidationError({"since": _("This is in the future.")})
    last = RuleVersion.objects.filter(name=name).aggregate(last=Max("number"))["last"] or 0
    try:
        version = RuleVersion.objects.create(
            name=name, station=station, number=last + 1, source=source,
            holds_from=now if since is None else since, saved_at=now,
            saved_by=str(by or "command line"), note=note.strip() and words(note, "note", 200),
        )  # fmt: skip
    except IntegrityError:
        raise ValidationError(_OVERTAKEN) from None
    change_rules(station, version.holds_from)
    action = "rule.saved" if source else "rule.retired"
    audit.record(by, action, station=station, target=name, version=version.number, since=since)
    return version
