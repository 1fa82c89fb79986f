"""Background work: the same functions in processes apart, or on threads of the one process.

A task is only a wake-up, and may be lost, repeated or run on two hosts at once. The work itself
waits in the database, where a periodic task finds it whatever happens to the wake-up.

| Queue     | For                                     | In production it runs            |
|-----------|-----------------------------------------|----------------------------------|
| `ingest`  | Storing events and running the rules    | in every ingest process          |
| `compile` | Compiling that process's rules          | in every ingest process          |
| `watch`   | Quick looks that must never wait        | in `cmu beat`                    |
| `notify`  | Telling people                          | on one Celery worker             |
| `default` | Long jobs                               | on one Celery worker             |
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Generic, ParamSpec

from django.conf import settings
from django.db import connection, transaction

from runtime.discovery import app_modules

CELERY_QUEUES = ("notify", "default")
_THREADS = {"ingest": 1, "compile": 1, "watch": 3, "notify": 6, "default": 4}
QUEUES = tuple(_THREADS)
_SEND_PAUSE_S = 0.02
"""After a message to Redis, so that a burst of wake-ups merges into one."""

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


def task(queue: str = "default") -> Callable[[Callable[_P, object]], Task[_P]]:
    return lambda function: _register(Task(function, queue))


def every(seconds: float, queue: str = "default") -> Callable[[Callable[[], object]], Task[[]]]:
    """A task that also runs by itself. For anything rarer than hourly, check what is due."""
    return lambda function: _register(Task(function, queue, seconds))


def all_tasks() -> list[Task[...]]:
    app_modules("tasks")
    return list(_tasks.values())


def work_in_this_process(queues: Collection[str] = QUEUES) -> None:
    """Run these queues' tasks on threads, each when it is due or woken, until the process ends."""
    _local_lanes.update({queue: _Lane(queue, _run, _THREADS[queue]) for queue in queues})
    threading.Thread(target=keep_time, args=[queues], name="beat", daemon=True).start()
    if settings.REDIS_URL:
        from runtime.wakeups import listen

        threading.Thread(target=listen, args=[queues, _wake], name="woken", daemon=True).start()


def keep_time(queues: Collection[str]) -> None:
    """Wake their periodic tasks now, and each again whenever its period has passed, for ever."""
    periods = {task: task.period for task in all_tasks() if task.period and task.queue in queues}
    due = dict.fromkeys(periods, time.monotonic())
    while due:
        task = min(due, key=due.__getitem__)
        time.sleep(max(0, due[task] - time.monotonic()))
        due[task] = time.monotonic() + periods[task]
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
    if lane := _local_lanes.get(task.queue):
        lane.put((task, args))
    elif settings.REDIS_URL:
        _sender(os.getpid()).put((task, args))


def _wake(name: str, args: Sequence[Any]) -> None:
    if task := _tasks.get(name):
        _dispatch(task, tuple(args))


@cache
def _sender(_process: int) -> _Lane:
    """A thread of each process talks to Redis, so that no caller ever waits for it."""
    return _Lane("wake", _send, 1)


def _send(call: _Call) -> None:
    from runtime.wakeups import tell_all, tell_one

    task, args = call
    if task.queue in CELERY_QUEUES:
        tell_one(task.queue, task.name, args, periodic=task.period is not None)
    else:
        tell_all(task.queue, task.name, args)
    time.sleep(_SEND_PAUSE_S)


def _run(call: _Call) -> None:
    task, args = call
    task(*args)
