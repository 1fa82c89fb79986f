"""Whether this host's clock can be believed. The loggers and the database are its witnesses."""

from statistics import median_low

from django.db import connection

from accounts import audit
from alarms.judge.horizon import SILENT_AFTER
from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from links.gateway.service import this_host
from links.s99.conditions import CLOCK_WRONG, duration
from links.s99.loggers import loggers
from links.s99.memory import LoggerMemory
from protocols.s99.clocks import WILD_MS
from protocols.sentence import Sentence
from runtime import clock

ALARM = "cmu-clock-wrong"

_HOSTS_MAY_DIFFER = 5 * clock.SECOND
_ENOUGH_LOGGERS = 3


def watch_clock() -> None:
    step = clock.STEADY.held_step()
    if step and abs(_slow_by_the_loggers(at_least=1) - step) <= WILD_MS:
        accept_step("the loggers")
        return
    gear = f"clock of {this_host()}"
    standing = Alarm.objects.filter(station=None, rule=ALARM, gear=gear, ends=None)
    if text := _stepped(step) or _against_the_database() or _against_the_loggers():
        if not standing.filter(text=str(text)).exists():
            raise_alarm(None, ALARM, gear, begins=clock.now(), text=text, category="system")
    elif standing.exists():
        clear_alarm(None, ALARM, gear, ends=clock.now())


def accept_step(on_the_word_of: str) -> None:
    step = clock.STEADY.held_step()
    clock.STEADY.accept_step()
    audit.record(None, "clock.stepped", target=this_host(), ms=step, accepted_by=on_the_word_of)


def _stepped(step: int) -> Sentence | None:
    if not step:
        return None
    return Sentence(
        "The clock of {host} has jumped, and is {amount} {unit} {way} by the time that the CMU "
        "keeps. Put it right or, if it is right now, run `cmu accept_clock`.",
        _figures(fast_by=step),
    )


def _against_the_database() -> Sentence | None:
    if connection.vendor != "postgresql":
        return None
    with connection.cursor() as cursor:
        before = clock.now()
        cursor.execute("SELECT clock_timestamp()")
        theirs, after = clock.from_datetime(cursor.fetchone()[0]), clock.now()
    if before - _HOSTS_MAY_DIFFER <= theirs <= after + _HOSTS_MAY_DIFFER:
        return None
    return Sentence(
        "The clock of {host} is {amount} {unit} {way} by the database server's.",
        _figures(fast_by=before - theirs),
    )


def _against_the_loggers() -> Sentence | None:
    blamed = Alarm.objects.filter(rule=CLOCK_WRONG, ends=None).count()
    if blamed < _ENOUGH_LOGGERS or not (slow := _slow_by_the_loggers(_ENOUGH_LOGGERS)):
        return None
    return Sentence(
        "The clock of {host} is {amount} {unit} {way}, if most loggers are right.",
        _figures(fast_by=-slow),
    )


def _figures(fast_by: int) -> dict[str, str]:
    return {"host": this_host(), "way": "fast" if fast_by > 0 else "slow", **duration(abs(fast_by))}


def _slow_by_the_loggers(at_least: int) -> int:
    """How slow the CMU's time is, if most of the loggers now heard agree about that; else 0."""
    heard = loggers().filter(heard_at__gt=clock.now() - SILENT_AFTER)
    errors = [-LoggerMemory.of(logger).clock.offset for logger in heard]
    middle = median_low(errors) if errors else 0
    agreeing = sum(abs(error - middle) <= WILD_MS for error in errors)
    return middle if agreeing >= at_least and 2 * agreeing > len(errors) else 0
