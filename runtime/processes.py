"""Keeping several processes of one kind running. Where there is no `fork`, there is only one."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress

from django.db import connections

CAN_FORK = hasattr(os, "fork")

_LOOK_EVERY_S = 0.5
_log = logging.getLogger(__name__)


def keep_running(start: Callable[[], object], count: int) -> None:
    """Have `count` other processes each call `start`, and replace any that dies.

    Call it before this process has threads. They all end soon after it does, however it ends.
    """
    _fork(lambda parent: _supervise(start, count, parent))


def _supervise(start: Callable[[], object], count: int, parent: int) -> None:
    def live(supervisor: int) -> None:
        start()
        while os.getppid() == supervisor:
            time.sleep(_LOOK_EVERY_S)

    running: set[int] = set()
    while os.getppid() == parent:
        running |= {_fork(live) for _ in range(count - len(running))}
        time.sleep(_LOOK_EVERY_S)
        ended, status = os.waitpid(-1, os.WNOHANG)
        if ended:
            _log.error("Process %s ended with status %s, and is replaced", ended, status)
            running.discard(ended)


def _fork(run: Callable[[int], None]) -> int:
    connections.close_all()
    parent = os.getpid()
    if child := os.fork():
        return child
    try:
        with suppress(KeyboardInterrupt):
            run(parent)
    except Exception:
        _log.exception("A process failed")
    finally:
        os._exit(0)
