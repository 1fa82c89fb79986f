from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand

from cmu.serving import require_production
from operations.health.watchdog import start_watchdog
from runtime.tasks import CELERY_QUEUES, keep_time, work_in_this_process


class Command(BaseCommand):
    help = "Production: watch links and loggers, and wake the periodic jobs. Two do no harm."

    def handle(self, **_: Any) -> None:
        require_production()
        start_watchdog()
        work_in_this_process(["watch"])
        with suppress(KeyboardInterrupt):
            keep_time(CELERY_QUEUES)
