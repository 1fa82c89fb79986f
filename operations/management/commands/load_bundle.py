from argparse import ArgumentParser
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from django.core.management.base import BaseCommand, CommandError

from operations.evidence.bundle import BundleError
from operations.evidence.unbundling import load_bundle


class Command(BaseCommand):
    help = "Check an incident bundle's hashes, and load it as a station of its own for replay."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--as", dest="code", default="", help="the code to give the station")

    def handle(self, file: Path, code: str, **_: Any) -> None:
        try:
            station, events, period, alarms, head = load_bundle(file, code)
        except (OSError, BundleError) as error:
            raise CommandError(f"{file}: {error}") from None
        self.stdout.write(
            f"{station.code}: {events:,} events from {period[0]} to {period[1]}; hashes match.\n"
            f"Its last seal is {head or 'none'}\n"
            f"Replay it at /stations/{station.code}/yard/?{urlencode({'at': period[0]})}\n"
            f"The CMU that it came from had {len(alarms)} alarm(s) in that time:"
        )
        for alarm in alarms:
            self.stdout.write("  {begins} {class} {alarm} on {gear}".format_map(alarm))
