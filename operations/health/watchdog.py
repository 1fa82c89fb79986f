"""Alarms about the CMU itself. It runs on a thread, as a dead worker could not report itself."""

import logging
import threading
import time

from django.db import Error, connection

from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from links.gateway.service import this_host
from operations.health.vitals import Vital, take_vitals
from protocols.sentence import Sentence
from runtime import clock

_EVERY_S = 5
_WATCHED = (
    "ingest-lag", "outbox-stuck", "worker-dead", "gateway-dead", "replica-lag", "replica-missing",
    "disk-filling", "provider-failing",
)  # fmt: skip

_log = logging.getLogger(__name__)


def start_watchdog() -> None:
    threading.Thread(target=_watch, name="watchdog", daemon=True).start()


def examine(watching_for: float) -> None:
    """What was overdue before the watch began, as after a restart, has time to catch up."""
    now, vitals = clock.now(), {(vital.name, vital.subject): vital for vital in take_vitals()}
    standing = Alarm.objects.filter(station=None, rule__in=_WATCHED, ends=None)
    for name, subject in standing.values_list("rule", "gear"):
        vital = vitals.pop((name, subject), None)
        elsewhere = name == "disk-filling" and subject != f"disk of {this_host()}"
        # Well under the limit, so that a figure which hovers about it is one alarm.
        if (vital.value <= vital.limit * 0.95) if vital else not elsewhere:
            clear_alarm(None, name, subject, ends=now)
    for vital in vitals.values():
        if vital.failing and (vital.unit != "seconds" or watching_for > vital.limit):
            text = _sentence(vital)
            raise_alarm(None, vital.name, vital.subject, begins=now, text=text, category="system")


def _sentence(vital: Vital) -> Sentence:
    figures = {"gear": vital.subject, "value": f"{vital.value:.0f}", "unit": vital.unit}
    if vital.reason:
        return Sentence(
            "Messages cannot be sent by {gear}: {reason}. See Notification, and send a test.",
            {"gear": vital.subject, "reason": vital.reason},
        )
    return Sentence("{meaning} ({gear}): {value} {unit}", figures | {"meaning": vital.meaning})


def _watch() -> None:
    since = time.monotonic()
    while True:
        time.sleep(_EVERY_S)
        try:
            examine(time.monotonic() - since)
        except Error:  # nothing can be written; /readyz and the logs tell
            connection.close()
            since = time.monotonic()
        except Exception:
            _log.exception("The watchdog failed")
