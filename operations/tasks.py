from operations import conf
from operations.backups.taking import report_interruption, take_scheduled_backup
from operations.evidence.sealing import seal_all
from operations.files import sweep_drafts
from operations.health.clocks import watch_clock
from operations.health.vitals import pulse
from operations.retention.archiving import apply_retention
from operations.schedule import LOOK_EVERY_S, do_when_due
from runtime import clock, kept, scratch
from runtime.tasks import every
from stations.partitions import tend_partitions


@every(3, queue="ingest")
def ingest_pulse() -> None:
    pulse("ingest")


@every(3, queue="watch")
def watch_pulse() -> None:
    pulse("watch")
    watch_clock()


@every(5, queue="notify")
def notify_pulse() -> None:
    pulse("notify")
    watch_clock()


@every(10)
def default_pulse() -> None:
    pulse("default")


@every(60)
def seal() -> None:
    do_when_due("sealing", 10 * clock.MINUTE, seal_all)


@every(LOOK_EVERY_S)
def back_up() -> None:
    if hours := conf.backup_hours():
        do_when_due("backup", hours * clock.HOUR, take_scheduled_backup, report_interruption)


@every(600)
def tend_history() -> None:
    days, now = conf.retention_days(), clock.now()
    oldest = now - days * clock.DAY if days else 0

    def archive() -> None:
        apply_retention(oldest)

    tend_partitions(now, oldest)
    do_when_due("retention", clock.DAY, archive)


@every(30)
def sweep_up() -> None:
    scratch.sweep()
    for folder in (conf.backup_dir(), conf.archive_dir()):
        sweep_drafts(folder)


@every(86_400, queue="compile")
def forget_unused_rules() -> None:
    kept.forget_unused()
