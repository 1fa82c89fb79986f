"""Commands to the signs and the sounder: queued by a person, claimed once by a gateway.

A sign tells a driver to stop, so a command is carried out at once or not at all. It is refused
while the unit cannot be heard, dropped if no gateway takes it in time, and never sent again.
"""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_role
from accounts.roles import Role
from equipment.hbd.models import SignCommand
from equipment.models import Equipment
from equipment.summary import iso
from equipment.watch import is_live
from protocols.hbd import packets
from runtime import clock

State, Action, Target = SignCommand.State, SignCommand.Action, SignCommand.Target

MOST_QUEUED = 10
_QUEUE_PATIENCE = 15 * clock.SECOND
_OUTCOME_PATIENCE = 30 * clock.SECOND
_LETTERS: dict[str, str] = {
    Target.LEFT: packets.LEFT,
    Target.RIGHT: packets.RIGHT,
    Target.SOUNDER: packets.SOUNDER,
    Action.ON: packets.ON,
    Action.FLASHING: packets.FLASH,
    Action.OFF: packets.OFF,
    Action.LAMP_TEST: packets.LAMP_TEST,
}


@transaction.atomic
def give_command(equipment: Equipment, target: str, action: str, by: User) -> SignCommand:
    person = require_role(by, Role.OPERATOR)
    if target == Target.SOUNDER and action not in (Action.ON, Action.OFF):
        raise ValidationError({"action": _("The sounder can only be switched on or off.")})
    if equipment.options.role != "switchboard":
        raise ValidationError(_("This link only listens."))
    if not is_live(equipment) or equipment.alarms.filter(rule="hbd-unit-silent", ends=None):
        raise ValidationError(_("The interface unit cannot be reached, so nothing was sent."))
    if equipment.commands.filter(state=State.QUEUED).count() >= MOST_QUEUED:
        raise ValidationError(_("Too many commands are waiting."))
    now = clock.now()
    command = equipment.commands.create(
        target=target, action=action, asked_by=person, asked_at=now, due_by=now + _QUEUE_PATIENCE
    )
    _audit(person, "sign.commanded", command)
    return command


def claim_command(link_id: int, command_s: float) -> tuple[int, packets.Command] | None:
    """The link's oldest waiting command, which no other gateway will then get."""
    now = clock.now()
    waiting = SignCommand.objects.filter(state=State.QUEUED, due_by__gt=now)
    due_by = now + round(command_s * clock.SECOND) + _OUTCOME_PATIENCE
    for command in waiting.filter(equipment__link=link_id).order_by("pk"):
        if waiting.filter(pk=command.pk).update(state=State.SENT, due_by=due_by):
            return command.pk, packets.Command(_LETTERS[command.target], _LETTERS[command.action])
    return None


def record_outcome(equipment: Equipment, outcome: list[Any]) -> None:
    ticket, failure = outcome
    for command in equipment.commands.filter(pk=ticket):
        _finish(command, failure)


def expire_commands() -> None:
    causes: dict[str, str] = {
        State.QUEUED: "not sent: no gateway took it in time",
        State.SENT: "the link was lost, so it may or may not have been carried out",
    }
    for command in SignCommand.objects.filter(state__in=causes, due_by__lte=clock.now()):
        _finish(command, causes[command.state])


def describe_command(equipment: Equipment, command: SignCommand) -> dict[str, Any]:
    return {
        "id": command.pk,
        "target": command.target,
        "action": command.action,
        "state": command.state,
        "failure": command.failure or None,
        "asked_by": command.asked_by and str(command.asked_by),
        "asked_at": iso(equipment, command.asked_at),
    }


@transaction.atomic
def _finish(command: SignCommand, failure: str) -> None:
    unchanged = SignCommand.objects.filter(pk=command.pk, state=command.state)
    if unchanged.update(state=State.FAILED if failure else State.DONE, failure=failure):
        _audit(None, "sign.failed" if failure else "sign.obeyed", command, failure)


def _audit(by: User | None, action: str, command: SignCommand, failure: str = "") -> None:
    equipment = command.equipment
    detail = {"number": command.pk, "command": str(command)} | (
        {"failure": failure} if failure else {}
    )
    audit.record(by, action, station=equipment.station, target=str(equipment), **detail)
