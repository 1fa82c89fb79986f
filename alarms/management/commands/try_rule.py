import json
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from alarms.management.arguments import refusals, rule_file, station_named, time_given
from alarms.trial import try_rule


class Command(BaseCommand):
    help = "Show what a rule would have raised, against today's rule of that name. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument("--station", required=True, metavar="CODE")
        parser.add_argument("--since", metavar="TIME", help="by default a day before --until")
        parser.add_argument("--until", metavar="TIME", help="by default the newest event")
        parser.add_argument("--format", choices=["text", "json"], default="text")

    def handle(self, file: str, **options: Any) -> None:
        station = station_named(options["station"])
        since, until = (time_given(options[end], station) for end in ("since", "until"))
        with refusals(file):
            trial = try_rule(rule_file(file), station, since, until).describe()
        self.stdout.write(json.dumps(trial) if options["format"] == "json" else _as_text(trial))


def _as_text(trial: dict[str, Any]) -> str:
    lines = ["{change:8} {begins}  {class:9}  {text}".format_map(one) for one in trial["alarms"]]
    lines += [
        "{events:,} events from {since} to {until}".format_map(trial)
        + (", where it stopped at the limit." if trial["cut_short"] else "."),
        "It would have raised {raised}, against {raised_today} today: "
        "{added} added, {removed} removed, {changed} changed.".format_map(trial),
    ]
    return "\n".join(lines)
