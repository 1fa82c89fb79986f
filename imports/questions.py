"""What a file does not settle, put to its sender before any of it is stored."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, access_station, require_everywhere, stations_for
from accounts.roles import Role
from imports.models import Upload
from imports.tasks import import_uploads
from imports.uploads import uploads_for


@transaction.atomic
def answer(user: User, pk: int, *, dates: str = "", station: str = "", make: bool = False) -> None:
    """Send a held upload on its way. With `make`, the stations that it names are made."""
    upload = _held(user, pk)
    if "dates" in upload.question and not dates:
        raise ValidationError(_("Choose the order of the dates."))
    if station:
        upload.station = access_station(user, station.upper(), Role.ENGINEER)
        if len(named := upload.question.get("stations", ())) > 1:
            raise ValidationError(_("The file holds several stations, so it cannot go to one."))
        upload.label = named[0]["name"] if named else upload.label
    elif make and "stations" in upload.question:
        require_everywhere(user, Role.ENGINEER)
        upload.creates, upload.station = True, None
        upload.allowed = list(stations_for(user).values_list("pk", flat=True))
    elif "stations" in upload.question:
        raise ValidationError(_("Choose a station, or have it made."))
    upload.dates, upload.question = dates or upload.dates, {}
    upload.state, upload.error, upload.attempts, upload.progress = Upload.State.WAITING, "", 0, 0
    upload.save()
    detail: dict[str, Any] = {"dates": upload.dates, "create": upload.creates}
    audit.record(user, "log.confirmed", station=upload.station, target=upload.name, **detail)
    import_uploads.soon()


@transaction.atomic
def discard(user: User, pk: int) -> None:
    upload = _held(user, pk)
    upload.question, upload.error = {}, _("The file was discarded.")
    upload.save()
    upload.chunks.all().delete()


def _held(user: User, pk: int) -> Upload:
    visible = uploads_for(user).filter(pk=pk).values("pk")
    upload = Upload.objects.select_for_update().filter(pk__in=visible).first()
    if upload is None or not upload.question:
        raise ValidationError(_("This import is not waiting for an answer."))
    return upload
