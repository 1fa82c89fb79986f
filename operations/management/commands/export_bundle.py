from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from accounts.audit import record
from operations.arguments import add_period, station_and_period
from operations.evidence.bundle import BundleError, write_bundle
from operations.files import drafted


class Command(BaseCommand):
    help = "Export a period of a station, with its alarms and hashes, for another CMU to replay."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_period(parser)
        parser.add_argument("file", type=Path)

    def handle(self, file: Path, **given: Any) -> None:
        station, first, last = station_and_period(given)
        try:
            with drafted(file) as draft, draft.open("wb") as written:
                events = write_bundle(written, station, first, last)
        except (OSError, BundleError) as error:
            raise CommandError(error) from None
        record(None, "bundle.exported", station=station, since=given["since"], until=given["until"])
        self.stdout.write(f"{file}: {events:,} events")
