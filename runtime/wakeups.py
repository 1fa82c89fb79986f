"""Carrying wake-ups between processes, through Redis."""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from django.conf import settings
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

_MOST_WAITING = 200
"""In a Celery queue, past which periodic wake-ups are not added: its workers must be away."""

_away = threading.Event()
_log = logging.getLogger(__name__)


def tell_all(queue: str, name: str, args: Sequence[Any]) -> None:
    """Wake the task in every process that `listen`s for its queue."""
    _attempt(lambda: _redis().publish(_channel(queue), json.dumps([name, args])))


def tell_one(queue: str, name: str, args: Sequence[Any], *, periodic: bool) -> None:
    """Wake the task on one Celery worker. It has no time limit, as the hosts' clocks may differ."""
    from runtime.celery import app

    def send() -> None:
        waiting: Any = periodic and _redis().llen(f"{settings.REDIS_PREFIX}:{queue}")
        if waiting < _MOST_WAITING:
            app.send_task(name, args, queue=queue)

    _attempt(send)


def listen(queues: Iterable[str], wake: Callable[[str, Sequence[Any]], None]) -> None:
    """For ever. Whatever is sent while Redis is away is lost, and left to the periodic tasks."""
    channels = [_channel(queue) for queue in queues]

    def hear() -> None:
        with _redis().pubsub(ignore_subscribe_messages=True) as line:
            line.subscribe(*channels)
            while True:
                if message := line.get_message(timeout=1):
                    wake(*json.loads(message["data"]))

    while True:
        _attempt(hear)


def _attempt(act: Callable[[], object]) -> None:
    try:
        act()
    except (OperationalError, RedisError) as error:
        if not _away.is_set():
            _log.error("Redis is away, so workers cannot be woken: %s", error)
        _away.set()
        time.sleep(1)
    else:
        _away.clear()


def _channel(queue: str) -> str:
    return f"{settings.REDIS_PREFIX}:wake:{queue}"


@cache
def _redis() -> Redis:
    return Redis.from_url(
        settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=5, health_check_interval=10
    )
