from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import add_address_arguments, add_tls_arguments, serve_web
from cmu.tls import tls_context


class Command(BaseCommand):
    help = "Production: run the web server alone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)
        add_tls_arguments(parser)

    def handle(self, host: str, port: int, certificate: str, key: str, **_: Any) -> None:
        tls = tls_context(certificate, key)
        serve_web(host, port, lambda address: print(f"Pages are at {address}", flush=True), tls)
