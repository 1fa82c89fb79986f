"""A courier carries one provider's deliveries, on threads of its own.

So a provider that hangs delays no other, and never holds up the worker that woke it.
"""

import logging
import threading
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from django.db import Error as DatabaseError
from django.db import connection
from django.utils.translation import gettext_noop

from notify import claims
from notify.channels import Channel, channel_named
from notify.channels.envelope import Envelope, UndeliveredError
from notify.claims import Claim
from runtime import clock

_CLAIMED_FOR_EACH_THREAD = 5
_LOOK_UP_SECONDS = 0.2
_GATHER_SECONDS = 0.02
_DATABASE_PATIENCE_SECONDS = 60

_log = logging.getLogger(__name__)
_lock = threading.Lock()
_more_to_do: dict[str, bool] = {}
"""Has a key for each lane whose courier is out."""


def start_couriers() -> None:
    for lane in claims.lanes_with_work():
        with _lock:
            if lane not in _more_to_do:
                threading.Thread(target=_ride, args=[lane], name=lane, daemon=True).start()
            _more_to_do[lane] = True


def carry(lane: str) -> None:
    """Deliver until nothing on the lane is due.

    A routine message is claimed only when a thread is free for it, and a quarter of the threads are
    never given to one. So however slow the provider, no urgent message queues behind them.
    """
    channel = channel_named(lane.split()[0])
    room = {
        True: channel.PARALLEL * _CLAIMED_FOR_EACH_THREAD,
        False: channel.PARALLEL - channel.PARALLEL // 4,
    }
    out: dict[Future[None], Claim] = {}
    with ThreadPoolExecutor(channel.PARALLEL, lane) as pool:
        while True:
            for urgent in (True, False):
                for claim in claims.take(lane, room[urgent] - len(out), urgent=urgent):
                    out[pool.submit(_attempt, channel, claim)] = claim
            if not out:
                return
            if len(out) <= channel.PARALLEL:
                wait(out, _LOOK_UP_SECONDS, FIRST_COMPLETED)
            patience = _GATHER_SECONDS if len(out) <= channel.PARALLEL else _LOOK_UP_SECONDS
            done = [out.pop(future) for future in wait(out, patience).done]
            if _record(done, list(out.values())):
                start_couriers()


def _ride(lane: str) -> None:
    try:
        while _take_call(lane):
            carry(lane)
    except Exception:
        _log.exception("The courier for %s failed; its claims will run out", lane)
        with _lock:
            del _more_to_do[lane]
    finally:
        connection.close()


def _take_call(lane: str) -> bool:
    with _lock:
        if called := _more_to_do.pop(lane):
            _more_to_do[lane] = False
        return called


def _attempt(channel: Channel, claim: Claim) -> None:
    try:
        if isinstance(claim.envelope, Envelope):
            channel.send(claim.envelope)
            claim.sent_at = clock.now()
        else:
            claim.failure = claim.envelope
    except UndeliveredError as failure:
        claim.failure = failure
    except Exception as error:
        _log.exception("Sending delivery %s failed", claim.delivery.pk)
        claim.failure = UndeliveredError(gettext_noop("a fault in the CMU")).saying(
            type(error).__name__
        )


def _record(done: list[Claim], still_out: list[Claim]) -> bool:
    """Outlasts a database failover: what is sent but not recorded would be sent again."""
    deadline = time.monotonic() + _DATABASE_PATIENCE_SECONDS
    while True:
        try:
            claims.renew(still_out)
            return claims.settle(done)
        except DatabaseError:
            if time.monotonic() > deadline:
                raise
            connection.close()
            time.sleep(1)
