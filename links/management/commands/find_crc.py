from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from links.s99.crc_search import MOST_BYTES, search_for_crc


class Command(BaseCommand):
    help = "Find the CRC of an S 99 network from a raw capture. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, file: Path, **_: Any) -> None:
        try:
            with file.open("rb") as opened:
                self.stdout.write(search_for_crc(opened.read(MOST_BYTES)))
        except OSError as error:
            raise CommandError(f"{file}: {error.strerror}") from None
        except ValueError as error:
            raise CommandError(f"{file}: {error}") from None
