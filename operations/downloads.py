"""An incident bundle as a download."""

from io import BytesIO

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from accounts.access import User, require_role
from accounts.audit import record
from operations.evidence.bundle import write_bundle
from runtime import clock
from stations.models import Station


def bundle_response(user: User, station: Station, first: int, last: int) -> HttpResponse:
    """Raises BundleError."""
    write_bundle(file := BytesIO(), station, first, last)
    since, until = (clock.to_iso(time, station.zone) for time in (first, last))
    record(require_role(user), "bundle.exported", station=station, since=since, until=until)
    disposition = content_disposition_header(True, f"{station.code}-{since[:10]}.cmubundle.zip")
    return HttpResponse(
        file.getvalue(),
        content_type="application/zip",
        headers={"Content-Disposition": disposition},
    )
