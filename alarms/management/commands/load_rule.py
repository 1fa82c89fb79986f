from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand
from django.db import transaction

from alarms.authoring import save_rule
from alarms.management.arguments import refusals, rule_file, station_named, time_given


class Command(BaseCommand):
    help = "Check rule files, then put them all in force. If one is wrong, none is."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--station", metavar="CODE", help="by default every station")
        parser.add_argument("--since", metavar="TIME", help="judge the past again from TIME")
        parser.add_argument("--note", default="", help="what changed")

    def handle(self, files: list[str], note: str, **options: Any) -> None:
        station = station_named(options["station"]) if options["station"] else None
        since, saved = time_given(options["since"], station), []
        with transaction.atomic():
            for file in files:
                with refusals(file):
                    saved += [save_rule(rule_file(file), station, by=None, note=note, since=since)]
        self.stdout.write("\n".join(f"{one}, at {station or 'every station'}" for one in saved))
