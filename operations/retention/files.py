"""Writing an archive's file, and reading it back."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

from operations import conf
from operations.files import drafted
from operations.models import Archive
from operations.retention.packing import ArchiveError, Contents, pack_archive, unpack_archive
from operations.stored import Stored
from runtime import clock
from stations.models import Source, Station


def write_archive(
    station: Station | None, first: int, last: int, events: Sequence[Stored], opening_state: Any
) -> Archive:
    """The file is on disk and has been read back. Its row is for the caller to save."""
    sources = Source.objects.filter(pk__in={event.source for event in events})
    about = {
        "station": station and station.code,
        "sources": {source.pk: str(source) for source in sources},
        "opening_state": opening_state,
    }
    content = pack_archive(about, events)
    digest, day = sha256(content).hexdigest(), clock.to_iso(last)[:10]
    archive = Archive(
        station=station, first=first, last=last, events=len(events), sha256=digest,
        filename=f"{station or 'unclaimed'}-{day}-{digest[:12]}.cmuarchive",
    )  # fmt: skip
    with drafted(conf.archive_dir() / archive.filename) as draft:
        draft.write_bytes(content)
    if read_archive(archive).events != events:
        raise ArchiveError(f"{archive} does not read back as it was written")
    return archive


def read_archive(archive: Archive) -> Contents:
    path = conf.archive_dir() / archive.filename
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ArchiveError(f"cannot read {path}: {error.strerror}") from None
    if sha256(content).hexdigest() != archive.sha256:
        raise ArchiveError(f"{path} has been changed or damaged")
    return unpack_archive(content)
