from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from cmu.first_start import is_unclaimed
from cmu.serving import add_address_arguments, add_tls_arguments, serve
from cmu.tls import tls_context


class Command(BaseCommand):
    help = "Run the whole CMU in one process: links, rules, notification and the web server."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)
        add_tls_arguments(parser)

    def handle(self, host: str, port: int, certificate: str, key: str, **_: Any) -> None:
        tls = tls_context(certificate, key)
        serve(host, port, _announce, tls)


def _announce(address: str) -> None:
    print(f"CMU is at {address}", flush=True)
    if is_unclaimed():
        print("It has no administrator yet. Open it in a browser here to make one.", flush=True)
