"""Archiving the events of loggers that no station has claimed."""

from django.db import transaction

from operations.models import Archive
from operations.retention.files import read_archive, write_archive
from operations.stored import fetch, put_back
from runtime import clock
from stations.models import Event, Source

_EVENTS_A_FILE = 20_000
LEAST_SPAN = 7 * clock.DAY
"""Wait until this much is overdue, so as not to make a small file every day."""


def archive_strays(before: int) -> Archive | None:
    """One file's worth of those older than `before`."""
    unclaimed = Source.objects.filter(station=None)
    overdue = Event.objects.filter(station=None, source__in=unclaimed, time__lt=before)
    times = list(overdue.order_by("time").values_list("time", flat=True)[:_EVENTS_A_FILE])
    if not times or (len(times) < _EVENTS_A_FILE and times[0] > before - LEAST_SPAN):
        return None
    leaving = overdue.filter(time__lte=times[-1])
    if not (events := fetch(leaving)):
        return None
    archive = write_archive(None, times[0], times[-1], events, {})
    with transaction.atomic():
        if leaving.filter(pk__lte=events[-1].id).delete()[0] != len(events):
            transaction.set_rollback(True)  # a logger was claimed meanwhile; next time will do
            return None
        archive.save()
    return archive


def load_strays(archive: Archive) -> None:
    """Bring its events back. Those of a logger that has since been claimed join its station."""
    events = read_archive(archive).events
    with transaction.atomic():
        if Archive.objects.filter(pk=archive.pk).delete()[0]:
            put_back(None, events)
            claimed = Source.objects.filter(pk__in={e.source for e in events}).exclude(station=None)
            claimed.update(strays_from=0)
