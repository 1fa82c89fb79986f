from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import add_address_arguments, serve_web


class Command(BaseCommand):
    help = "Production: run the web server alone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)

    def handle(self, host: str, port: int, **_: Any) -> None:
        serve_web(host, port, lambda address: print(f"Pages are at {address}", flush=True))
