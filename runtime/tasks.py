"""Background work: the same functions on Celery workers, or on threads of the one process.

A task is only a wake-up, and may be lost, repeated or run on two hosts at once. The work itself
waits in the database, where a periodic task finds it whatever happens to the wake-up.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Generic, ParamSpec

from django.conf import settings
from django.db import connection, transaction

from runtime.discovery import app_modules

QUEUES = ("ingest", "notify", "default")
_THREADS = {"ingest": 1, "notify": 6, "default": 3}
_SEND_PAUSE_S = {"ingest": 0.05, "notify": 0.01, "default": 0.01}
"""After a message to Celery, so that a burst of wake-ups merges into one."""

_P = ParamSpec("_P")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task(Generic[_P]):
    function: Callable[_P, object]
    queue: str
    period: float | None = None

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> None:
        """Run it here and now."""
        self.function(*args, **kwargs)

    def soon(self, *args: str | int | float | None) -> None:
        """Have a worker run it, once the current transaction has committed."""
        if connection.in_atomic_block:
            transaction.on_commit(partial(_dispatch, self, args))
        else:
            _dispatch(self, args)


_tasks: dict[str, Task[...]] = {}
_local_lanes: dict[str, "_Lane"] = {}
_redis_away = threading.Event()


def task(queue: str = "default") -> Callable[[Callable[_P, object]], Task[_P]]:
    return lambda function: _register(Task(function, queue))


def every(seconds: float, queue: str = "default") -> Callable[[Callable[[], object]], Task[[]]]:
    """A task that also runs by itself. For anything rarer than hourly, check what is due."""
    return lambda function: _register(Task(function, queue, seconds))


def all_tasks() -> list[Task[...]]:
    app_modules("tasks")
    return list(_tasks.values())


def work_in_this_process() -> None:
    """Take the place of Celery's workers and of `cmu beat`, until the process ends."""
    _local_lanes.update({queue: _lane(queue) for queue in QUEUES})
    threading.Thread(target=keep_time, name="beat", daemon=True).start()


def keep_time(*, stand_in: bool = False) -> None:
    """Wake each periodic task now, and again whenever its period has passed, for ever.

    With `stand_in`, ingest runs here whenever Redis is away, so that alarms are still raised.
    """
    periods = {task: task.period for task in all_tasks() if task.period}
    due = dict.fromkeys(periods, time.monotonic())
    while due:
        task = min(due, key=due.__getitem__)
        time.sleep(max(0, due[task] - time.monotonic()))
        due[task] = time.monotonic() + periods[task]
        if stand_in and task.queue == "ingest" and _redis_away.is_set():
            _lane(task.queue).put((task, ()))
        _dispatch(task, ())


def _register(task: Task[_P]) -> Task[_P]:
    if task.queue not in QUEUES:
        raise ValueError(f"{task.name}: no queue {task.queue!r}")
    _tasks[task.name] = task
    return task


_Call = tuple[Task[...], tuple[Any, ...]]


class _Lane:
    """A queue served by threads. A call equal to one that still waits is merged with it."""

    def __init__(self, name: str, serve: Callable[[_Call], None], threads: int) -> None:
        self._waiting: dict[_Call, None] = {}
        self._running: set[_Call] = set()
        self._changed = threading.Condition()
        for _ in range(threads):
            threading.Thread(target=self._work, args=[serve], name=name, daemon=True).start()

    def put(self, call: _Call) -> None:
        with self._changed:
            self._waiting[call] = None
            self._changed.notify()

    def _take(self) -> _Call:
        with self._changed:
            while not (call := next((c for c in self._waiting if c not in self._running), None)):
                self._changed.wait()
            del self._waiting[call]
            self._running.add(call)
            return call

    def _work(self, serve: Callable[[_Call], None]) -> None:
        while call := self._take():
            try:
                serve(call)
            except Exception:
                _log.exception("%s failed", call[0].name)
                connection.close()
            with self._changed:
                self._running.discard(call)


def _dispatch(task: Task[...], args: tuple[Any, ...]) -> None:
    if _local_lanes:
        _local_lanes[task.queue].put((task, args))
    elif settings.REDIS_URL:
        _sender(os.getpid()).put((task, args))


@cache
def _lane(queue: str) -> _Lane:
    return _Lane(queue, _run, _THREADS[queue])


@cache
def _sender(_process: int) -> _Lane:
    """A thread of each process talks to Redis, so that no caller ever waits for it."""
    return _Lane("wake", _send, 1)


def _send(call: _Call) -> None:
    from kombu.exceptions import OperationalError

    from runtime.celery import app

    task, args = call
    try:
        app.send_task(task.name, args, queue=task.queue, expires=task.period and task.period + 5)
    except OperationalError as error:
        if not _redis_away.is_set():
            _log.error("Redis is away, so workers cannot be woken: %s", error)
        _redis_away.set()
        time.sleep(1)
    else:
        _redis_away.clear()
        time.sleep(_SEND_PAUSE_S[task.queue])


def _run(call: _Call) -> None:
    task, args = call
    task(*args)
