"""How a command ends: its state, its audit entry, and what it taught about each logger."""

from typing import Any

from django.db import transaction

from accounts import audit
from links.hearing import GATEWAY_GONE_AFTER
from links.models import Connection
from links.s99.conditions import Conditions
from links.s99.loggers import loggers, remembering
from links.s99.models import LoggerCommand, Network
from protocols.s99.clocks import WILD_MS
from runtime import clock
from stations.models import Source

State = LoggerCommand.State

PATIENCE = 2 * clock.MINUTE
"""The longest that a command may wait in the queue, and then the longest that it may take."""
SURVEY = "survey"
_NO_LINK_PATIENCE = 10 * clock.SECOND
_KEPT = 90 * clock.DAY


def finish(command_id: int, replies: dict[int, dict[str, Any]], error: str = "") -> None:
    command = LoggerCommand.objects.select_related("logger__station").get(pk=command_id)
    for logger in loggers(command.network).filter(address__in=map(str, replies)):
        _learn(logger, replies[int(logger.address)])
    if command.purpose == SURVEY:
        _note_reach(command, set(replies))
    refusals = [f"logger {id}: {said['error']}" for id, said in replies.items() if "error" in said]
    _end(command, State.SENT, error or "; ".join(refusals), replies)


def give_up_on_commands() -> None:
    """A stale command must never go out, and none may look as if it were still on its way."""
    now = clock.now()
    if not (unfinished := list(LoggerCommand.objects.filter(state__in=[State.QUEUED, State.SENT]))):
        return
    served = connected_networks()
    for command in unfinished:
        waited = abs(now - command.changed_at)
        if command.state == State.SENT:
            if waited > PATIENCE + GATEWAY_GONE_AFTER:
                _end(command, State.SENT, "the gateway stopped; it may or may not have been obeyed")
        elif waited > (PATIENCE if command.network in served else _NO_LINK_PATIENCE):
            _end(command, State.QUEUED, "not sent: no link to the logger was free and open")


def forget_old_commands() -> None:
    """The audit trail keeps them."""
    LoggerCommand.objects.filter(requested_at__lt=clock.now() - _KEPT).delete()


def connected_networks() -> set[str]:
    open_ = Connection.objects.filter(
        link__protocol="s99", gateway__seen_at__gt=clock.now() - GATEWAY_GONE_AFTER
    )
    return set(open_.values_list("link__network", flat=True))


@transaction.atomic
def _end(command: LoggerCommand, was: str, error: str, replies: object = None) -> None:
    state = State.FAILED if error else State.DONE
    if LoggerCommand.objects.filter(pk=command.pk, state=was).update(
        state=state, error=error, replies=replies or {}, changed_at=clock.now()
    ):
        station = command.logger.station if command.logger else None
        audit.record(
            None, f"command.{state}", station=station, target=str(command), command=command.pk,
            error=error,
        )  # fmt: skip


def _learn(logger: Source, said: dict[str, Any]) -> None:
    if not said.keys() & {"outputs", "drift_ms"}:
        return
    with remembering(logger) as (logger, memory):
        now = clock.now()
        if "outputs" in said:
            known = memory.outputs["states"] if memory.outputs else {}
            memory.outputs = {"time": now, "states": known | said["outputs"]}
        if "drift_ms" in said:
            memory.drift = {"time": now, "ms": said["drift_ms"]}
            # A slow reply cannot tell a wrong clock from a long queue.
            if said["round_trip_ms"] < WILD_MS // 4:
                memory.clock.measured(said["drift_ms"])
            Conditions(logger.station, logger, memory).clock(now)


def _note_reach(survey: LoggerCommand, answered: set[int]) -> None:
    network = Network.objects.filter(name=survey.network).first()
    for logger in loggers(survey.network).filter(address__in=network.ring if network else []):
        with remembering(logger) as (_, memory):
            sound = int(logger.address) in answered
            memory.reach[str(survey.ports)] = {"time": survey.requested_at, "sound": sound}
