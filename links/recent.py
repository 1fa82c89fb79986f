"""The last bytes that every link has received, kept as a capture that nobody started."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db import transaction
from django.db.models.functions import Length

from links.models import Capture, CapturedBytes, Link

NOBODY = ""
KEPT_BYTES = 64 * 1024
KEPT_PIECES = 400


class Piece(NamedTuple):
    time: int
    via: int
    data: bytes


def recent_capture(link: Link) -> Capture | None:
    return link.captures.filter(started_by=NOBODY).order_by("pk").first()


@transaction.atomic
def keep_recent(link: Link, pieces: Iterable[Piece]) -> None:
    if not Link.objects.select_for_update(no_key=True).filter(pk=link.pk).exists():
        return
    capture = recent_capture(link) or link.captures.create(started_by=NOBODY, begins=0, ends=0)
    CapturedBytes.objects.bulk_create(
        CapturedBytes(capture=capture, outgoing=False, **piece._asdict()) for piece in pieces
    )
    newest = list(capture.pieces.order_by("-pk").values_list("pk", "time", Length("data")))
    capture.ends, capture.size = newest[0][1], 0
    for count, (pk, time, size) in enumerate(newest):
        if count == KEPT_PIECES or capture.size >= KEPT_BYTES:
            capture.pieces.filter(pk__lte=pk).delete()
            break
        capture.begins, capture.size = time, capture.size + size
    capture.save()
