import sys
import threading
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from alarms.catalogue import builtin_rulebook
from cmu.serving import require_production, settle_memory
from runtime.celery import app, enlist_tasks
from runtime.kept import code_stamp
from runtime.processes import CAN_FORK, keep_running
from runtime.tasks import CELERY_QUEUES, work_in_this_process

QUEUES = ("ingest", *CELERY_QUEUES)


class Command(BaseCommand):
    help = "Production: run ingest processes, a Celery worker, or both."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("queues", nargs="*", metavar="QUEUE", help=f"of {', '.join(QUEUES)}")
        parser.add_argument("--concurrency", type=int, default=4, help="tasks at a time")

    def handle(self, queues: list[str], concurrency: int, **_: Any) -> None:
        if unknown := set(queues) - set(QUEUES):
            raise CommandError(f"there is no queue {min(unknown)!r}; there are {', '.join(QUEUES)}")
        require_production()
        connection.settings_dict["CONN_MAX_AGE"] = None  # or each task would connect afresh
        enlist_tasks()
        for slow_the_first_time in (builtin_rulebook, code_stamp):
            slow_the_first_time()  # here, and not in each process
        settle_memory()
        queues, concurrency = queues or list(QUEUES), max(1, concurrency)
        if "ingest" in queues:
            # Each has a core to itself, which no long job shares.
            keep_running(_ingest, concurrency) if CAN_FORK else _ingest()
        if jobs := [queue for queue in queues if queue in CELERY_QUEUES]:
            _run_celery(jobs, concurrency)
        else:
            with suppress(KeyboardInterrupt):
                threading.Event().wait()


def _ingest() -> None:
    sys.setswitchinterval(0.0005)  # or each query would wait 5 ms for the compiling thread
    work_in_this_process(["ingest", "compile"])


def _run_celery(queues: list[str], concurrency: int) -> None:
    app.Worker(
        queues=queues,
        concurrency=concurrency,
        # Notification mostly waits for the network; the other jobs each need a core.
        pool_cls="prefork" if CAN_FORK and queues != ["notify"] else "threads",
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        quiet=True,
        redirect_stdouts=False,
    ).start()
