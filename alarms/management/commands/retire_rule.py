from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from alarms.authoring import retire_rule
from alarms.management.arguments import refusals, station_named


class Command(BaseCommand):
    help = "Take a user's rule out of force. If it replaced a built-in rule, that comes back."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--station", metavar="CODE", help="if it was saved for one station")

    def handle(self, name: str, station: str | None, **_: Any) -> None:
        with refusals():
            retire_rule(name, station_named(station) if station else None, by=None)
        self.stdout.write(f"{name} is retired")
