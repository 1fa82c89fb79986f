"""Whether the database takes a write, found out without waiting long or writing often."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

from django.db import Error, connection

from operations.health.vitals import pulse

_PATIENCE_S = 2
_ANSWER_KEEPS_S = 1

_thread = ThreadPoolExecutor(1, "readiness")
_asking = threading.Lock()
_latest: tuple[float, Future[bool]] | None = None


def can_write() -> bool:
    """Anyone may ask, so all who ask at about one time share one attempt."""
    global _latest
    with _asking:
        if not _latest or (_latest[1].done() and time.monotonic() - _latest[0] > _ANSWER_KEEPS_S):
            _latest = time.monotonic(), _thread.submit(_write)
        began, attempt = _latest
    try:
        return attempt.result(max(0, began + _PATIENCE_S - time.monotonic()))
    except TimeoutError:
        return False


def _write() -> bool:
    try:
        pulse("web")
    except Error:
        return False
    finally:
        connection.close()
    return True
