from typing import Any

from django.dispatch import receiver

from alarms.signals import alarms_changed
from links.s99 import backlog, breaks, jobs, outcomes, outputs, silence, snapshots
from links.s99.models import OutputRule
from runtime.tasks import every
from stations.models import Station


@every(2, queue="watch")
def watch_loggers() -> None:
    silence.watch_for_silence()
    silence.watch_links()
    outcomes.give_up_on_commands()
    backlog.close_summaries()
    breaks.watch_rings()


@every(2, queue="watch")
def run_jobs() -> None:
    jobs.run_jobs()


@every(2, queue="watch")
def drive_outputs() -> None:
    outputs.drive_outputs()


@every(2, queue="watch")
def check_snapshots() -> None:
    snapshots.check_snapshots()


@every(3600)
def forget_old_commands() -> None:
    outcomes.forget_old_commands()


@receiver(alarms_changed)
def _follow_alarms(station: Station | None, **signalled: Any) -> None:
    backlog.open_summary(station, signalled["changes"])
    if station and OutputRule.objects.filter(logger__station=station).exists():
        drive_outputs.soon()
