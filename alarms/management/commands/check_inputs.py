import json
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from django.core.management.base import BaseCommand

from alarms.inputs import coverage_report, validation_report
from alarms.management.arguments import refusals, station_named, time_given
from alarms.period import Period


class Command(BaseCommand):
    help = "List a station's suspect inputs, and the inputs that its rules lack."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", metavar="CODE")
        parser.add_argument("--since", metavar="TIME", help="by default a day before --until")
        parser.add_argument("--until", metavar="TIME", help="by default the newest event")
        parser.add_argument("--format", choices=["text", "json"], default="text")

    def handle(self, code: str, **options: Any) -> None:
        station = station_named(code)
        since, until = (time_given(options[end], station) for end in ("since", "until"))
        with refusals():
            report = coverage_report(station) | validation_report(Period(station, since, until))
        as_json = options["format"] == "json"
        self.stdout.write(json.dumps(report) if as_json else "\n".join(_lines(report)))


def _lines(report: dict[str, Any]) -> Iterator[str]:
    yield "{events:,} events from {since} to {until}".format_map(report)
    yield f"Suspect inputs: {len(report['suspects'])}"
    yield from ("  {input}: {text}".format_map(suspect) for suspect in report["suspects"])
    wanting = [rule for rule in report["rules"] if rule["status"] in ("cannot-run", "partly")]
    yield f"Rules that lack inputs: {len(wanting)}"
    for rule in wanting:
        lacks = dict.fromkeys(lack for gap in rule["gaps"] for lack in gap["lacks"])
        yield f"  {rule['alarm']} ({rule['status']}): {rule['problem'] or ', '.join(lacks)}"
