"""What is measured about the CMU itself, for its alarms, its metrics and its own page."""

import shutil
from collections.abc import Iterator
from typing import NamedTuple

from django.conf import settings
from django.db import connection
from django.db.models import Max, Min

from alarms.judge.horizon import SILENT_AFTER
from links.gateway.service import this_host
from links.models import Gateway, Parcel
from notify.outages import failing
from notify.outbox import oldest_due
from operations.models import Pulse
from runtime import clock
from stations.models import Station

FORGET_AFTER = clock.DAY
"""A host that has been gone this long is taken to have been retired."""
_WORKER_LIMITS_S = {"ingest": 30, "watch": 30, "notify": 60, "default": 600}


class Vital(NamedTuple):
    name: str
    """Also the name of its alarm."""
    subject: str
    value: float
    limit: float
    """Above this it is a fault."""
    unit: str
    meaning: str
    reason: str = ""

    @property
    def failing(self) -> bool:
        return self.value > self.limit


def pulse(queue: str) -> None:
    Pulse.objects.update_or_create(part=queue, host=this_host(), defaults={"at": clock.now()})


def take_vitals() -> list[Vital]:
    now = clock.now()
    return [
        _ingest_lag(now),
        _outbox_lag(now),
        *_providers(now),
        *_parts(now),
        *_replicas(),
        _disk(),
    ]


def _seconds(now: int, then: int | None) -> float:
    return max(0, now - (then or now)) / clock.SECOND


def _ingest_lag(now: int) -> Vital:
    parcel = (
        Parcel.objects.filter(set_aside="").order_by("pk").values_list("received_at", flat=True)
    )
    timer = Station.objects.filter(wake_at__gt=0).aggregate(t=Min("wake_at"))["t"]
    heard = Station.objects.filter(wake_at=0, sources__heard_at__gt=now - SILENT_AFTER)
    unread = heard.aggregate(t=Min("behind_since"))["t"]
    lag = max(_seconds(now, then) for then in (parcel.first(), timer, unread))
    return Vital("ingest-lag", "inbox", lag, 30, "seconds", "Longest wait for the rules")


def _outbox_lag(now: int) -> Vital:
    lag = _seconds(now, oldest_due())
    return Vital("outbox-stuck", "outbox", lag, 120, "seconds", "Longest wait of a message")


def _providers(now: int) -> Iterator[Vital]:
    for provider, since, reason in failing():
        lasted = _seconds(now, since)
        yield Vital("provider-failing", provider, lasted, 60, "seconds", "Time failing", reason)


def _parts(now: int) -> Iterator[Vital]:
    for seen in Pulse.objects.filter(part__in=_WORKER_LIMITS_S, at__gt=now - FORGET_AFTER):
        subject, limit = f"{seen.part} worker on {seen.host}", _WORKER_LIMITS_S[seen.part]
        yield Vital(
            "worker-dead",
            subject,
            _seconds(now, seen.at),
            limit,
            "seconds",
            "Time since its last task",
        )
    gateways = Gateway.objects.filter(seen_at__gt=now - FORGET_AFTER)
    for host, at in gateways.values_list("host").annotate(at=Max("seen_at")).order_by("host"):
        yield Vital(
            "gateway-dead",
            f"gateway on {host}",
            _seconds(now, at),
            30,
            "seconds",
            "Time since it last wrote",
        )


def _replicas() -> Iterator[Vital]:
    """The figures need the `pg_monitor` role; without it only a missing standby is noticed."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*), coalesce(max(extract(epoch FROM replay_lag)), 0)"
            " FROM pg_stat_replication"
        )
        standbys, lag = cursor.fetchone()
    if standbys:
        yield Vital(
            "replica-lag", "standby database", float(lag), 30, "seconds", "Lag behind the primary"
        )
    if "," in connection.settings_dict["HOST"]:
        yield Vital(
            "replica-missing", "standby database", int(not standbys), 0, "servers", "Not connected"
        )


def _disk() -> Vital:
    folder = next(f for f in (settings.DATA_DIR, *settings.DATA_DIR.parents) if f.exists())
    usage = shutil.disk_usage(folder)
    used = 100 * usage.used / max(1, usage.used + usage.free)
    return Vital("disk-filling", f"disk of {this_host()}", used, 90, "percent", "Space in use")
