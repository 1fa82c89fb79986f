from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations.models import Archive
from operations.retention.packing import ArchiveError
from operations.retention.strays import load_strays


class Command(BaseCommand):
    help = "Bring back the archived events of loggers that had no station, as after claiming one."

    def handle(self, **_: Any) -> None:
        if not (archives := Archive.objects.filter(station=None)):
            raise CommandError("No events of unclaimed loggers have been archived.")
        for archive in archives:
            try:
                load_strays(archive)
            except ArchiveError as error:
                raise CommandError(error) from None
            self.stdout.write(f"{archive}: {archive.events:,} events loaded")
