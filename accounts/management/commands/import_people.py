from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser

from accounts.staff_list import import_people
from runtime.tables import SMALL


class Command(BaseCommand):
    help = "Authorise the mobile numbers in a spreadsheet: all of them, or none if a row is wrong."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            with file.open("rb") as opened:
                done = import_people(opened.read(SMALL.size + 1), file.name, by=None)
        except OSError as error:
            raise CommandError(f"{file}: {error.strerror}") from None
        except ValidationError as error:
            raise CommandError("\n".join(error.messages)) from None
        for notice in done.notices:
            self.stderr.write(notice)
        self.stdout.write(
            f"{done.added} added, {done.changed} changed, {done.unchanged} unchanged."
        )
