from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations import conf
from operations.retention.archiving import apply_retention
from operations.retention.packing import ArchiveError
from runtime import clock


class Command(BaseCommand):
    help = "Archive the events older than CMU_RETENTION_DAYS now, as the CMU does once a day."

    def handle(self, **_: Any) -> None:
        days = conf.retention_days()
        try:
            made = apply_retention(clock.now() - days * clock.DAY if days else 0)
        except (OSError, ArchiveError) as error:
            raise CommandError(error) from None
        events = sum(archive.events for archive in made)
        self.stdout.write(
            f"{events:,} events archived in {len(made)} file(s) in {conf.archive_dir()}"
        )
