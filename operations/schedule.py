"""Rare jobs: each is done once a period, by one host, and is begun again if it is cut short."""

from collections.abc import Callable
from contextlib import suppress

from django.db import Error, connection

from operations.models import Pulse
from runtime import clock
from runtime.scratch import repeating

LOOK_EVERY_S = 20
ABANDONED_AFTER = 40 * clock.SECOND
RETRY_AFTER = clock.HOUR

_IDLE = 0
_SHOW_LIFE_EVERY_S = 5


def do_when_due(
    job: str,
    period: int,
    work: Callable[[], bool | None],
    interrupted: Callable[[], object] = lambda: None,
) -> None:
    """`work` is tried again within the hour if it raises, or returns False.

    `interrupted` is called first if the last attempt was stopped in the middle.
    """
    now = clock.now()
    done, _ = Pulse.objects.get_or_create(part=job, host="", defaults={"at": now})
    if 0 <= now - done.at < period:
        return
    running, _ = Pulse.objects.get_or_create(part=f"{job} running", host="", defaults={"at": _IDLE})
    in_hand = Pulse.objects.filter(pk=running.pk)
    if abs(now - running.at) < ABANDONED_AFTER or not in_hand.filter(at=running.at).update(at=now):
        return

    def show_life() -> None:
        with suppress(Error):
            in_hand.update(at=clock.now())
        connection.close()

    def put_down(done_at: int) -> None:
        Pulse.objects.filter(pk=done.pk, at=done.at).update(at=done_at)
        in_hand.update(at=_IDLE)

    retry = now - max(period - RETRY_AFTER, 0)
    try:
        with repeating(show_life, _SHOW_LIFE_EVERY_S):
            if running.at != _IDLE:
                interrupted()
            # Another host may have finished it since this one looked.
            failed = Pulse.objects.filter(pk=done.pk, at=done.at).exists() and work() is False
    except Exception:
        put_down(retry)
        raise
    put_down(retry if failed else now)
