from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations.backups.format import BackupError
from operations.backups.taking import default_path, take_backup


class Command(BaseCommand):
    help = "Write a compressed, verified backup of everything, while the CMU runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="by default, in the backup folder")

    def handle(self, file: Path | None, **_: Any) -> None:
        path = file or default_path()
        if path.exists():
            raise CommandError(f"{path} exists already")
        try:
            events = take_backup(path)["rows"]["stations_event"]
        except (OSError, BackupError) as error:
            raise CommandError(f"No backup was made: {error}") from None
        self.stdout.write(f"{path}: {events:,} events, {path.stat().st_size:,} bytes, verified")
