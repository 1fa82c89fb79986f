"""Celery, set up to carry wake-ups and nothing that matters."""

import ssl

from celery import Celery
from django.conf import settings

from runtime.tasks import CELERY_QUEUES, all_tasks

app = Celery("cmu", broker=settings.REDIS_URL)
app.conf.update(
    broker_transport_options={
        "global_keyprefix": f"{settings.REDIS_PREFIX}:",
        "max_retries": 0,  # for a sender; a worker tries for ever
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
    },
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
)
if settings.REDIS_URL.startswith("rediss://"):
    # Left alone, kombu accepts any certificate. `?ssl_ca_certs=FILE` names a private authority.
    app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}


def enlist_tasks() -> None:
    """Tell a worker of every task."""
    for task in all_tasks():
        if task.queue in CELERY_QUEUES:
            app.task(name=task.name, queue=task.queue)(task.function)
