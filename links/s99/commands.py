"""Asking for a command. The only way into the queue, which always leaves an audit entry."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, has_role, require_everywhere, require_role, sees_everything
from accounts.models import Person
from accounts.roles import Role
from links.models import Link
from links.s99.loggers import loggers, loggers_for, zone_of
from links.s99.models import LoggerCommand
from protocols.s99.commands import BOTH_WAYS
from protocols.s99.frames import EVERY_LOGGER
from protocols.s99.packed_time import pack_time
from runtime import clock
from stations.models import Event, Source

Kind: TypeAlias = LoggerCommand.Kind
State = LoggerCommand.State

MOST_WAITING = 32
"""For one logger, or for a whole network's global commands."""
LEAST_ROLE = Role.OPERATOR
_FOR_ENGINEERS = (Kind.WRITE_TIME, Kind.MODEM_RESET, Kind.SET_POINTER)
_NEVER_GLOBAL = (Kind.SET_POINTER, Kind.SET_OUTPUT)


def role_for(kind: str) -> Role:
    return Role.ENGINEER if kind in _FOR_ENGINEERS else LEAST_ROLE


def kinds_for(user: User, logger: Source | None) -> list[Kind]:
    """What the person may send to the logger, or with none, to every logger at once."""
    possible = [kind for kind in Kind if logger or kind not in _NEVER_GLOBAL]
    return [kind for kind in possible if has_role(user, role_for(kind))]


def commands_for(user: User) -> QuerySet[LoggerCommand]:
    commands = LoggerCommand.objects.select_related("logger__station")
    return commands if sees_everything(user) else commands.filter(logger__in=loggers_for(user))


def access_logger(user: User, network: str, id: int) -> Source:
    logger = loggers_for(user).filter(network=network, address=str(id)).first()
    if logger is None:
        raise Http404(_("There is no such logger."))
    return logger


def prepare_command(
    user: User, network: str, logger_id: int | None, given: Mapping[str, Any]
) -> LoggerCommand:
    """Check that the person may send it and that it makes sense. No logger means all of them."""
    kind, logger = given["command"], None
    if logger_id is None:
        person = require_everywhere(user, role_for(kind))
        _check_global(network, kind)
    else:
        logger = access_logger(user, network, logger_id)
        person = require_role(user, role_for(kind))
    if not Link.objects.filter(protocol="s99", network=network, enabled=True).exists():
        raise ValidationError(_("No link serves this network."))
    return LoggerCommand(
        network=network,
        logger=logger,
        kind=kind,
        arguments=_arguments(kind, logger, given),
        ports=given.get("ports") or BOTH_WAYS,
        requested_by=str(person)[:150],
    )


@transaction.atomic
def queue_command(command: LoggerCommand, by: Person | None = None) -> LoggerCommand:
    logger = command.logger
    if logger and int(logger.address) == EVERY_LOGGER:
        raise ValidationError(_("A command to id 255 would be obeyed by every logger."))
    waiting = LoggerCommand.objects.filter(network=command.network, logger=logger)
    if waiting.filter(state=State.QUEUED).count() >= MOST_WAITING:
        raise ValidationError(_("Too many commands are waiting. Try again in a minute."))
    command.requested_at = command.changed_at = clock.now()
    command.save()
    audit.record(
        by, "command.requested", station=logger.station if logger else None, target=str(command),
        command=command.pk, requested_by=command.requested_by, ports=int(command.ports),
        **command.arguments,
    )  # fmt: skip
    return command


def queue_for_job(job: str, target: Source | str, kind: str, purpose: str, **fields: Any) -> None:
    """A configured job's command, to a logger or a whole network. A refused one is let go."""
    logger, network = (None, target) if isinstance(target, str) else (target, target.network)
    command = LoggerCommand(
        network=network, logger=logger, kind=kind, requested_by=job, purpose=purpose,
        **{"ports": BOTH_WAYS, **fields},
    )  # fmt: skip
    with suppress(ValidationError):
        queue_command(command)


def pointer_at(logger: Source, time: int, serial: int | None = None) -> dict[str, int] | None:
    """How the logger knows its last stored record at or before `time`."""
    events = Event.objects.filter(station=logger.station, source=logger, time__lte=time)
    if serial is not None:
        events = events.filter(time=time, serial=serial)
    event = events.order_by("-time", "serial").first()
    if event is None:
        return None
    stamp = event.time if event.logger_time is None else event.logger_time
    return {"serial": event.serial, "packed_time": pack_time(stamp, zone_of(logger))}


def _check_global(network: str, kind: str) -> None:
    if kind in _NEVER_GLOBAL:
        raise ValidationError(_("This command must name one logger."))
    if kind == Kind.WRITE_TIME and len({zone_of(each) for each in loggers(network)}) > 1:
        raise ValidationError(_("These loggers are in different time zones. Set each by itself."))


def _arguments(kind: str, logger: Source | None, given: Mapping[str, Any]) -> dict[str, Any]:
    def needed(name: str) -> Any:
        if given.get(name) in (None, ""):
            raise ValidationError({name: _("This command needs it.")})
        return given[name]

    direction = given.get("direction") or "both"
    if kind == Kind.SET_OUTPUT:
        return {"output": needed("output"), "picked_up": needed("picked_up")}
    if kind == Kind.SET_POINTER and logger:
        record = _record_to_point_at(logger, needed("search"), given.get("time"))
        return {"direction": direction, "search": given["search"], **record}
    return {"direction": direction} if kind == Kind.MODEM_RESET else {}


def _record_to_point_at(logger: Source, search: str, time: str | None) -> dict[str, int]:
    if search == "beginning":
        return {"serial": 0, "packed_time": 0}
    try:
        moment = clock.from_iso(time, zone_of(logger)) if time else logger.newest or 0
    except ValueError as error:
        raise ValidationError({"time": str(error)}) from None
    if record := pointer_at(logger, moment):
        return record
    raise ValidationError({"time": _("No record of this logger is stored at or before that time.")})
