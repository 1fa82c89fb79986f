import asyncio
from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import require_production, settle_memory
from links.gateway.service import run_gateway
from operations.health.watchdog import start_watchdog


class Command(BaseCommand):
    help = "Production: run the links alone."

    def handle(self, **_: Any) -> None:
        require_production()
        settle_memory()
        start_watchdog()
        with suppress(KeyboardInterrupt):
            asyncio.run(run_gateway())
