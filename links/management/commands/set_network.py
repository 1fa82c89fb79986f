from argparse import ArgumentParser, BooleanOptionalAction
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError

from links.s99.jobs import network_named, parse_ring, save_network

_JOBS = ("refetch_gaps", "stop_floods", "check_minutes", "set_clocks_hours")


class Command(BaseCommand):
    help = "Give a logger network its ring order and jobs. What is not named stays as it is."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--ring", metavar="ID,ID,…", help="from the end where A arrives")
        parser.add_argument("--refetch-gaps", action=BooleanOptionalAction)
        parser.add_argument("--stop-floods", action=BooleanOptionalAction)
        parser.add_argument("--check-minutes", type=int, help="read clocks, try the ring; 0 is off")
        parser.add_argument("--set-clocks-hours", type=int, help="0 is off")

    def handle(self, name: str, ring: str | None, **given: Any) -> None:
        network = network_named(name)
        for job in _JOBS:
            if given[job] is not None:
                setattr(network, job, given[job])
        try:
            network.ring = network.ring if ring is None else parse_ring(ring)
            save_network(network)
        except ValidationError as error:
            faults = (f"{field}: {' '.join(texts)}" for field, texts in error.message_dict.items())
            raise CommandError("\n".join(faults)) from None
        settings = (f"{field} {getattr(network, field)}" for field in ("ring", *_JOBS))
        self.stdout.write(f"Network {network}: {', '.join(settings)}")
