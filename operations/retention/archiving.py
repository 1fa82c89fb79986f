"""Moving old events into files, and loading them again for replay.

An archive always ends at one of the judge's checkpoints, so that the rules and the state of later
times never need the events that have gone.
"""

from hashlib import sha256

from alarms.judge import unjudged_from
from alarms.models import Checkpoint
from operations import conf
from operations.evidence.sealing import seal
from operations.files import drafted
from operations.models import Archive
from operations.retention.packing import ArchiveError, Contents, pack_archive, unpack_archive
from operations.stored import fetch, put_back
from runtime import clock
from stations.history import history_of
from stations.models import Event, Keyframe, Source, Station
from stations.rows import in_order
from stations.state import Panel, state_at
from stations.store import locked

_CHECKPOINTS_A_FILE = 25
"""Some 50,000 events: a few days of a station, and a moment's work to load or to delete."""
_LEAST_SPAN = 7 * clock.DAY
"""Wait until this much is overdue, so as not to make a small file every day."""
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
    return made


def read_archive(archive: Archive) -> Contents:
    path = conf.archive_dir() / archive.filename
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ArchiveError(f"cannot read {path}: {error.strerror}") from None
    if sha256(content).hexdigest() != archive.sha256:
        raise ArchiveError(f"{path} has been changed or damaged")
    return unpack_archive(content)


def load(archive: Archive) -> None:
    """Bring its events back for `LOADED_FOR`. They are replayed, but not judged again."""
    about, events = read_archive(archive)
    with locked(archive.station_id) as station:
        archive.refresh_from_db()
        if archive.loaded_until is None:
            put_back(station, events)
            _make_keyframes(station, archive, Contents(about, events))
        archive.loaded_until = clock.now() + LOADED_FOR
        archive.save()


def unload(archive: Archive) -> None:
    ids = [event.id for event in read_archive(archive).events]
    with locked(archive.station_id) as station:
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
    if not times or (len(times) < _CHECKPOINTS_A_FILE and times[0] > before - _LEAST_SPAN):
        return None
    seal(station)
    first, last = station.archived_to + 1, times[-1]
    leaving = Event.objects.filter(station=station, time__range=(first, last))
    events = fetch(leaving)
    sources = Source.objects.filter(pk__in={event.source for event in events})
    about = {
        "station": station.code,
        "sources": {source.pk: str(source) for source in sources},
        "opening_state": state_at(station, first - 1),
    }
    content = pack_archive(about, events)
    digest, day = sha256(content).hexdigest(), clock.to_iso(last)[:10]
    archive = Archive(
        station=station, first=first, last=last, events=len(events), sha256=digest,
        filename=f"{station.code}-{day}-{digest[:12]}.cmuarchive",
    )  # fmt: skip
    with drafted(conf.archive_dir() / archive.filename) as draft:
        draft.write_bytes(content)
    if read_archive(archive).events != events:
        raise ArchiveError(f"{archive} does not read back as it was written")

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


def _make_keyframes(station: Station, archive: Archive, contents: Contents) -> None:
    Keyframe.objects.filter(station=station, time=archive.first, time__lt=archive.last).delete()
    readings = history_of(station).readings(in_order([event.row for event in contents.events]))
    panel = Panel(contents.about["opening_state"])
    keyframes: list[Keyframe] = []
    for at, reading in enumerate(readings):
        if at >= len(keyframes) * _EVENTS_A_KEYFRAME and (
            not at or reading.time > readings[at - 1].time
        ):
            keyframes.append(panel.keyframe(station, reading.time - 1))
        panel.apply([reading])
    Keyframe.objects.bulk_create(keyframes, ignore_conflicts=True)
