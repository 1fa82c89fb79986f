"""Relay outputs that follow alarms, such as a station's buzzer (S 99 §3.3, §4.3.7).

Each output is compared with the last command that a rule gave it, so a lost wake-up, a failed
command or a restart is made good at the next look, and a person's own command is not fought.
"""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.forms import model_to_dict
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User
from alarms.editions import editions_of
from alarms.models import SET_ASIDE, Alarm
from links.s99.commands import queue_for_job
from links.s99.loggers import loggers, remembering
from links.s99.memory import LoggerMemory
from links.s99.models import LoggerCommand, OutputRule
from runtime import clock
from stations.models import Source

MOST_RULES = 64
"""For one logger."""
SHORTEST_SOUND = 10 * clock.SECOND
"""So that an alarm which is over as soon as it begins is still heard."""
_RETRY = 30 * clock.SECOND


def alarm_names(logger: Source) -> list[str]:
    """The station's rules, and whatever else has raised an alarm there."""
    if logger.station is None:
        return []
    reported = logger.station.alarms.filter(origin=Alarm.Origin.REPORT).order_by()
    rules = editions_of(logger.station)[-1].rulebook.rules
    return sorted({*rules, *reported.values_list("rule", flat=True).distinct()})


def add_output_rule(rule: OutputRule, by: User | None = None) -> None:
    rule.created_at = clock.now()
    rule.full_clean()
    with remembering(rule.logger) as (logger, _memory):
        if logger.station is None:
            raise ValidationError(_("This logger belongs to no station, so it has no alarms."))
        if logger.output_rules.count() >= MOST_RULES:
            raise ValidationError(_("A logger may have %(n)d rules.") % {"n": MOST_RULES})
        rule.save()
        _audit("output_rule.added", rule, by)


def remove_output_rule(rule: OutputRule, by: User | None = None) -> None:
    """An output that the rule was holding up is dropped."""
    with remembering(rule.logger):
        _audit("output_rule.removed", rule, by)
        rule.delete()


def drive_outputs() -> None:
    driven = Q(pk__in=OutputRule.objects.values("logger")) | Q(memory__has_key="driven")
    for logger in loggers().filter(driven):
        if _changes(logger):
            with remembering(logger) as (fresh, memory):
                for output, picked_up in _changes(fresh).items():
                    memory.driven = sorted({*memory.driven, output})
                    _drive(fresh, output, picked_up)


def _changes(logger: Source) -> dict[int, bool]:
    rules = list(logger.output_rules.all())
    changes = {}
    for output in {rule.output for rule in rules}.union(LoggerMemory.of(logger).driven):
        wanted = _called_for(logger, [rule for rule in rules if rule.output == output])
        last = logger.commands.filter(purpose=f"output {output}").order_by("-pk").first()
        failed = last and last.state == LoggerCommand.State.FAILED
        if wanted != (last.arguments["picked_up"] if last else False) or (
            last and failed and last.changed_at < clock.now() - _RETRY
        ):
            changes[output] = wanted
    return changes


def _called_for(logger: Source, rules: Sequence[OutputRule]) -> bool:
    if logger.station_id is None or not rules:
        return False
    matching = Q()
    for rule in rules:
        matching |= _matches(rule)
    found = Alarm.objects.filter(matching, station=logger.station_id, withdrawn_at=None)
    return found.exclude(SET_ASIDE).exists()


def _matches(rule: OutputRule) -> Q:
    if rule.until == OutputRule.Until.ACKNOWLEDGED:
        since = Q(ends=None) | Q(late=False, raised_at__gte=rule.created_at)
        found = since & Q(acknowledged_at=None)
    else:
        found = Q(ends=None) | Q(late=False, raised_at__gt=clock.now() - SHORTEST_SOUND)
    narrowed = {"rule": rule.rule, "gear": rule.gear, "confirmed": rule.confirmed_only}
    return found & Q(imported=False, **{name: value for name, value in narrowed.items() if value})


def _drive(logger: Source, output: int, picked_up: bool) -> None:
    arguments = {"output": output, "picked_up": picked_up}
    kind = LoggerCommand.Kind.SET_OUTPUT
    queue_for_job("output rule", logger, kind, f"output {output}", arguments=arguments)


def _audit(action: str, rule: OutputRule, by: User | None) -> None:
    settings = model_to_dict(rule, exclude=["id", "logger"])
    audit.record(by, action, station=rule.logger.station, target=str(rule.logger), **settings)
