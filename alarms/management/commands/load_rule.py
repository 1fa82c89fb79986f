from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand
from django.db import transaction

from alarms.authoring import check_everywhere, displaced_by, save_rule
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
        checked = {}
        for file in files:
            with refusals(file):
                source = rule_file(file)
                checked[file] = source, check_everywhere(source, station)
        with transaction.atomic():
            for file, (source, rule) in checked.items():
                displaced = displaced_by(rule.name, station)
                with refusals(file):
                    version = save_rule(
                        source, station, by=None, note=note, since=since, checked=rule
                    )
                instead = f", in place of the {displaced} rule" if displaced else ""
                saved.append(f"{version}, at {station or 'every station'}{instead}")
        self.stdout.write("\n".join(saved))
