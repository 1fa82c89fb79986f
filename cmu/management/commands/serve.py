from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import add_address_arguments, serve


class Command(BaseCommand):
    help = "Run the whole CMU in one process: links, rules, notification and the web server."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)

    def handle(self, host: str, port: int, **_: Any) -> None:
        serve(host, port, lambda address: print(f"CMU is at {address}", flush=True))
