"""Taking a log in, and telling how far it has got."""

from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, access_station, require_role, sees_everything, stations_for
from accounts.roles import Role
from alarms.judge import unjudged_from
from imports.models import Chunk, Upload
from imports.tasks import import_uploads
from runtime.jobs import MOST_UNFINISHED
from runtime.tables import clean
from runtime.tables.limits import MB
from stations.models import Station

MAX_UPLOAD = 250 * MB
ASKING, JUDGING = "asking", "judging"
_STORING_SHARE = 0.8


class Status(NamedTuple):
    state: str
    progress: float

    @property
    def finished(self) -> bool:
        return self.state in (Upload.State.DONE, Upload.State.FAILED, ASKING)


def receive(user: User, file: "UploadedFile[bytes]", station: str = "", **options: Any) -> Upload:
    """Keep the file for a worker. With no `station`, it goes to each that it names."""
    chosen = access_station(user, station.upper(), Role.ENGINEER) if station else None
    person = require_role(user, Role.ENGINEER)
    if (file.size or 0) > MAX_UPLOAD:
        raise ValidationError(_("A file may have up to %(mb)d MB.") % {"mb": MAX_UPLOAD // MB})
    waiting = Upload.unfinished() | Upload.objects.exclude(question={})
    if waiting.filter(by=person).count() >= MOST_UNFINISHED:
        raise ValidationError(_("Too many of your files are waiting. Try again shortly."))
    # Failed until it is whole: one transaction for it all would hold up a SQLite database.
    upload = Upload.objects.create(
        by=person,
        name=clean(file.name or "")[:200],
        size=file.size or 0,
        station=chosen,
        allowed=[] if chosen else list(stations_for(user).values_list("pk", flat=True)),
        state=Upload.State.FAILED,
        error=_("The file did not arrive whole."),
        **options,
    )
    for content in file.chunks(MB):
        Chunk.objects.create(upload=upload, content=content)
    with transaction.atomic():
        upload.state, upload.error = Upload.State.WAITING, ""
        upload.save()
        audit.record(user, "log.imported", station=chosen, target=upload.name, size=upload.size)
        import_uploads.soon()
    return upload


def uploads_for(user: User) -> QuerySet[Upload]:
    """A file of several stations is seen only by its sender, and by those who see them all."""
    uploads = Upload.objects.select_related("by", "station").prefetch_related("stretches__station")
    if sees_everything(user):
        return uploads
    mine = stations_for(user)
    elsewhere = Upload.objects.filter(stretches__station__in=_others(user))
    own = Q(station=None, by=require_role(user)) & ~Q(pk__in=elsewhere.values("pk"))
    return uploads.filter(Q(station__in=mine) | own)


def _others(user: User) -> QuerySet[Station]:
    return Station.objects.exclude(pk__in=stations_for(user).values("pk"))


def status(upload: Upload) -> Status:
    """An import is done once the rules have read what it stored."""
    if upload.question:
        return Status(ASKING, 0)
    if upload.state != Upload.State.DONE:
        return Status(upload.state, upload.progress * _STORING_SHARE)
    for stretch in upload.stretches.all():
        reached = unjudged_from(stretch.station)
        if reached is not None and reached < stretch.ends:
            share = (reached - stretch.begins) / max(stretch.ends - stretch.begins, 1)
            return Status(JUDGING, _STORING_SHARE + (1 - _STORING_SHARE) * max(share, 0))
    return Status(upload.state, 1)
