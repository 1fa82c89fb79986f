from operations import conf
from operations.backups.taking import take_scheduled_backup
from operations.evidence.sealing import seal_all
from operations.health.vitals import pulse
from operations.retention.archiving import apply_retention
from operations.schedule import claim
from runtime import clock
from runtime.tasks import every
from stations.partitions import tend_partitions


@every(3, queue="ingest")
def ingest_pulse() -> None:
    pulse("ingest")


@every(5, queue="notify")
def notify_pulse() -> None:
    pulse("notify")


@every(10)
def default_pulse() -> None:
    pulse("default")


@every(60)
def seal() -> None:
    if claim("sealing", 10 * clock.MINUTE):
        seal_all()


@every(600)
def back_up() -> None:
    if conf.backup_hours() and claim("backup", conf.backup_hours() * clock.HOUR):
        take_scheduled_backup()


@every(600)
def tend_history() -> None:
    days, now = conf.retention_days(), clock.now()
    oldest = now - days * clock.DAY if days else 0
    tend_partitions(now, oldest)
    if claim("retention", clock.DAY):
        apply_retention(oldest)
