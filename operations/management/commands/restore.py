from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations.backups.format import BackupError, opened
from operations.backups.restoring import restore


class Command(BaseCommand):
    help = "Restore a backup into an empty database, SQLite or PostgreSQL. Stop the CMU first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--check", action="store_true", help="only verify the file")

    def handle(self, file: Path, check: bool, **_: Any) -> None:
        try:
            if check:
                with opened(file) as (_backup, manifest):
                    outcome = "is sound"
            else:
                manifest, outcome = restore(file), "is restored"
        except (OSError, BackupError) as error:
            raise CommandError(f"Nothing was restored: {error}") from None
        events = manifest["rows"]["stations_event"]
        self.stdout.write(f"The backup of {manifest['taken_at']} {outcome}: {events:,} events")
