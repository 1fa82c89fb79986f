import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from cmu.demo.launch import launch
from cmu.serving import add_address_arguments


class Command(BaseCommand):
    help = "Run a CMU with simulated stations, trains and faults. It keeps to its own data."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)

    def handle(self, host: str, port: int, **_: Any) -> None:
        sys.exit(launch(host, port))
