from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import require_production
from operations.health.watchdog import start_watchdog
from runtime.tasks import keep_time


class Command(BaseCommand):
    help = "Production: wake the periodic tasks, and do them while Redis is away. Two do no harm."

    def handle(self, **_: Any) -> None:
        require_production()
        start_watchdog()
        with suppress(KeyboardInterrupt):
            keep_time(stand_in=True)
