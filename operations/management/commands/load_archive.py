from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations.arguments import add_period, station_and_period
from operations.retention.archiving import load
from operations.retention.packing import ArchiveError


class Command(BaseCommand):
    help = "Bring a station's archived events back for 30 days, for replay and reports."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_period(parser)

    def handle(self, **given: Any) -> None:
        station, first, last = station_and_period(given)
        archives = station.archives.filter(first__lte=last, last__gte=first)
        if not archives:
            raise CommandError(f"{station} has no archive of that period")
        for archive in archives:
            try:
                load(archive)
            except ArchiveError as error:
                raise CommandError(error) from None
            self.stdout.write(f"{archive}: {archive.events:,} events loaded")
