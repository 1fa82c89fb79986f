from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import require_production
from runtime.tasks import keep_time


class Command(BaseCommand):
    help = "Production: wake the periodic tasks. Running two does no harm."

    def handle(self, **_: Any) -> None:
        require_production()
        with suppress(KeyboardInterrupt):
            keep_time()
