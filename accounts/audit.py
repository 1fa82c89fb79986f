"""The audit trail: who did what, to what, and when."""

import json
import tempfile
from itertools import chain

from django.db.models import Q, QuerySet
from django.http import FileResponse
from django.utils import timezone

from accounts.access import User, require_role, sees_everything, stations_for
from accounts.models import AuditEntry, Person
from accounts.roles import Role
from runtime import clock
from runtime.tables import write_csv
from stations.models import Station


def record(
    user: User | None,
    action: str,
    /,
    *,
    station: Station | None = None,
    target: str = "",
    **detail: object,
) -> AuditEntry:
    """Write one entry, in the caller's transaction. No user means the CMU or its command line."""
    person = user if isinstance(user, Person) else None
    if person and person.bearing:
        detail["via"] = person.bearing.name
    return AuditEntry.objects.create(
        person=person,
        actor=str(person) if person else "system",
        action=action,
        station=station,
        target=target[:200],
        detail=detail,
    )


def search(
    user: User,
    *,
    text: str = "",
    station: str = "",
    since: int | None = None,
    until: int | None = None,
) -> QuerySet[AuditEntry]:
    """What an administrator may read of the trail, newest first. Every word must match."""
    person = require_role(user, Role.ADMINISTRATOR)
    entries = AuditEntry.objects.select_related("station").order_by("-id")
    if not sees_everything(person):
        entries = entries.filter(
            Q(station__in=stations_for(person)) | Q(station=None, person=person)
        )
    for word in text.split()[:10]:
        entries = entries.filter(
            Q(actor__icontains=word)
            | Q(action__icontains=word)
            | Q(target__icontains=word)
            | Q(detail__icontains=word)
        )
    if station:
        entries = entries.filter(station__code__iexact=station)
    if since is not None:
        entries = entries.filter(time__gte=since)
    if until is not None:
        entries = entries.filter(time__lt=until)
    return entries


def export(entries: QuerySet[AuditEntry], by: User) -> FileResponse:
    """The entries as a CSV download, in the CMU's time zone."""
    record(by, "audit.exported")
    zone = timezone.get_default_timezone()
    rows = (
        (
            clock.to_iso(entry.time, zone),
            entry.actor,
            entry.action,
            entry.station.code if entry.station else "",
            entry.target,
            json.dumps(entry.detail, ensure_ascii=False),
        )
        for entry in entries.iterator()
    )
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_csv(file, chain([("Time", "Who", "Action", "Station", "Target", "Detail")], rows))
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename="audit.csv", content_type="text/csv")
