import os
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from cmu.serving import require_production, settle_memory
from runtime.celery import app, enlist_tasks
from runtime.tasks import QUEUES


class Command(BaseCommand):
    help = "Production: run a Celery worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("queues", nargs="*", metavar="QUEUE", help=f"of {', '.join(QUEUES)}")
        parser.add_argument("--concurrency", type=int, default=4, help="tasks at a time")

    def handle(self, queues: list[str], concurrency: int, **_: Any) -> None:
        if unknown := set(queues) - set(QUEUES):
            raise CommandError(f"there is no queue {min(unknown)!r}; there are {', '.join(QUEUES)}")
        require_production()
        connection.settings_dict["CONN_MAX_AGE"] = None  # or each task would connect afresh
        enlist_tasks()
        settle_memory()
        # Ingest needs a core for each task; the others mostly wait for the network.
        forks = hasattr(os, "fork") and queues != ["notify"]
        app.Worker(
            queues=queues or QUEUES,
            concurrency=max(1, concurrency),
            pool_cls="prefork" if forks else "threads",
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
            quiet=True,
            redirect_stdouts=False,
        ).start()
