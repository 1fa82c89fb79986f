"""Moving old events into files, and loading them again for replay.

An archive always ends at one of the judge's checkpoints, so that the rules and the state of later
times never need the events that have gone.
"""

from alarms.judge import unjudged_from
from alarms.models import Checkpoint
from operations.evidence.sealing import seal
from operations.models import Archive
from operations.retention.files import read_archive, write_archive
from operations.retention.packing import Contents
from operations.retention.strays import LEAST_SPAN, archive_strays
from operations.stored import fetch, put_back
from runtime import clock
from stations.history import history_of
from stations.models import Event, Keyframe, Station
from stations.rows import in_order
from stations.state import Panel, state_at
from stations.store import locked

_CHECKPOINTS_A_FILE = 10
"""Some 20,000 events: a day or two of a station, and a moment's work to load or to delete."""
_EVENTS_A_KEYFRAME = 2000
LOADED_FOR = 30 * clock.DAY


def apply_retention(before: int) -> list[Archive]:
    """Archive what is older than `before`, and put away loaded archives whose time is up."""
    for loaded in Archive.objects.filter(loaded_until__lt=clock.now()):
        unload(loaded)
    made = []
    for station in Station.objects.all():
        while archive := _archive_some(station, before):
            made.append(archive)
    while archive := archive_strays(before):
        made.append(archive)
    return made


def load(archive: Archive) -> None:
    """Bring its events back for `LOADED_FOR`. They are replayed, but not judged again."""
    contents = read_archive(archive)
    keyframes = _keyframes(_station_of(archive), contents)
    with locked(_station_of(archive).pk) as station:
        archive.refresh_from_db()
        if archive.loaded_until is None:
            put_back(station, contents.events)
            unknown = Keyframe.objects.filter(station=station, time=archive.first)
            unknown.filter(time__lt=archive.last).delete()
            Keyframe.objects.bulk_create(keyframes, ignore_conflicts=True)
        archive.loaded_until = clock.now() + LOADED_FOR
        archive.save()


def unload(archive: Archive) -> None:
    ids = [event.id for event in read_archive(archive).events]
    with locked(_station_of(archive).pk) as station:
        within = Event.objects.filter(station=station, time__range=(archive.first, archive.last))
        within.filter(pk__lte=max(ids, default=0)).delete()
        _forget_state(station, archive)
        archive.loaded_until = None
        archive.save()


def _archive_some(station: Station, before: int) -> Archive | None:
    station.refresh_from_db()
    checkpoints = Checkpoint.objects.filter(station=station, time__gt=station.archived_to)
    overdue = checkpoints.filter(time__lt=before).order_by("time").values_list("time", flat=True)
    times = list(overdue[:_CHECKPOINTS_A_FILE])
    if not times or (len(times) < _CHECKPOINTS_A_FILE and times[0] > before - LEAST_SPAN):
        return None
    seal(station)
    first, last = station.archived_to + 1, times[-1]
    leaving = Event.objects.filter(station=station, time__range=(first, last))
    events = fetch(leaving)
    archive = write_archive(station, first, last, events, state_at(station, first - 1))

    with locked(station.pk) as station:
        rewinding = (unjudged := unjudged_from(station)) is not None and unjudged <= last + 1
        moved_on = station.archived_to != first - 1 or not checkpoints.filter(time=last).exists()
        if rewinding or moved_on or leaving.count() != len(events):
            return None  # history changed meanwhile; next time will do
        archive.save()
        leaving.delete()
        Checkpoint.objects.filter(station=station, time__lt=last).delete()
        station.archived_to = last
        station.save(update_fields=["archived_to"])
        _forget_state(station, archive)
    return archive


def _forget_state(station: Station, archive: Archive) -> None:
    """Leave the archive's time unknown, rather than frozen in the state that came before it."""
    Keyframe.objects.filter(
        station=station, time__gte=archive.first, time__lt=archive.last
    ).delete()
    Keyframe.objects.bulk_create([Panel().keyframe(station, archive.first)], ignore_conflicts=True)


def _station_of(archive: Archive) -> Station:
    if archive.station is None:
        raise ValueError(f"{archive} is of unclaimed loggers")
    return archive.station


def _keyframes(station: Station, contents: Contents) -> list[Keyframe]:
    readings = history_of(station).readings(in_order([event.row for event in contents.events]))
    panel = Panel(contents.about["opening_state"])
    keyframes: list[Keyframe] = []
    for at, reading in enumerate(readings):
        if at >= len(keyframes) * _EVENTS_A_KEYFRAME and (
            not at or reading.time > readings[at - 1].time
        ):
            keyframes.append(panel.keyframe(station, reading.time - 1))
        panel.apply([reading])
    return keyframes
