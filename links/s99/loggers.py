"""Finding loggers, and changing what is remembered of one."""

from collections.abc import Iterator
from contextlib import contextmanager
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from accounts.access import User, sees_everything, stations_for
from links.s99.memory import LoggerMemory, noting
from stations.models import Source
from stations.store import locked


def loggers(network: str | None = None) -> QuerySet[Source]:
    found = Source.objects.filter(protocol="s99").select_related("station")
    return found if network is None else found.filter(network=network)


def loggers_for(user: User) -> QuerySet[Source]:
    return loggers() if sees_everything(user) else loggers().filter(station__in=stations_for(user))


def zone_of(logger: Source | None) -> ZoneInfo:
    return logger.station.zone if logger and logger.station else ZoneInfo(settings.TIME_ZONE)


@contextmanager
def remembering(logger: Source) -> Iterator[tuple[Source, LoggerMemory]]:
    """The logger afresh, under the lock that ingest takes. Its memory is saved afterwards."""
    with locked(logger.station_id) if logger.station_id else transaction.atomic():
        fresh = Source.objects.select_for_update(no_key=True).get(pk=logger.pk)
        with noting(fresh) as memory:
            yield fresh, memory
        fresh.save(update_fields=["memory"])
