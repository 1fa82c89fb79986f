"""Recording a link's raw bytes, and reading them back as telegrams or as a file."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header

from accounts import audit
from accounts.access import User, require_everywhere
from accounts.models import Person
from links.models import Capture, CapturedBytes, Link
from links.recent import NOBODY
from links.registry import protocols
from links.setup import SET_UP_ROLE
from runtime import clock

LONGEST_MINUTES = 60
KEPT_A_LINK = 10
SHOWN = 200
_PIECES_SHOWN = 400
_BYTES_DECODED = 8 * 1024
_NOT_DETAIL = ("valid", "offset", "size", "raw", "frame")


class Telegram(NamedTuple):
    time: int
    outgoing: bool
    valid: bool
    kind: str
    detail: dict[str, Any]
    raw: str


def access_capture(user: User, pk: int) -> Capture:
    require_everywhere(user, SET_UP_ROLE)
    return get_object_or_404(Capture, pk=pk)


def started_captures(link: Link) -> QuerySet[Capture]:
    """Newest first."""
    return link.captures.exclude(started_by=NOBODY).order_by("-pk")


@transaction.atomic
def start_capture(link: Link, minutes: int, by: Person) -> Capture:
    now = clock.now()
    stop_capture(link)
    older = started_captures(link).values_list("pk", flat=True)[KEPT_A_LINK - 1 :]
    Capture.objects.filter(pk__in=list(older)).delete()
    audit.record(by, "capture.started", station=link.station, target=link.name, minutes=minutes)
    return link.captures.create(
        started_by=str(by)[:150], begins=now, ends=now + minutes * clock.MINUTE
    )


def stop_capture(link: Link) -> None:
    now = clock.now()
    link.captures.filter(ends__gt=now).update(ends=now)


def received_bytes(capture: Capture) -> bytes:
    """What `cmu decode` reads: all that came in, one connection after another."""
    pieces = capture.pieces.filter(outgoing=False).order_by("via", "pk")
    return b"".join(pieces.values_list("data", flat=True))


def as_file(capture: Capture) -> HttpResponse:
    disposition = content_disposition_header(True, f"capture-{capture.pk}.{capture.link.protocol}")
    return HttpResponse(
        received_bytes(capture),
        content_type="application/octet-stream",
        headers={"Content-Disposition": disposition},
    )


def latest_telegrams(capture: Capture) -> list[Telegram]:
    """Newest first. Each way of each connection is a stream of its own."""
    streams, room = defaultdict(list), _BYTES_DECODED
    pieces = list(capture.pieces.order_by("-pk")[:_PIECES_SHOWN])
    for piece in pieces:
        if room > 0:
            streams[piece.via, piece.outgoing].append(piece)
            room -= len(piece.data)
    whole = room > 0 and len(pieces) < _PIECES_SHOWN
    found = [
        each for stream in streams.values() for each in _decode(capture.link, stream[::-1], whole)
    ]
    return [telegram for *_, telegram in sorted(found, key=lambda each: each[:2])][::-1][:SHOWN]


def _decode(
    link: Link, pieces: Sequence[CapturedBytes], whole: bool
) -> Iterator[tuple[int, int, Telegram]]:
    ends = list(accumulate(len(piece.data) for piece in pieces))
    stream = b"".join(piece.data for piece in pieces)
    for number, frame in enumerate(protocols()[link.protocol].decode(stream, link.options)):
        if number == 0 and not frame["valid"] and not whole:
            continue  # It is only the tail of a frame that is no longer shown.
        if frame.get("name") == "data_request" and not frame.get("records"):
            continue  # Polls would hide all else.
        piece = pieces[bisect_right(ends, min(frame.get("offset", ends[-1]), ends[-1] - 1))]
        detail = {name: value for name, value in frame.items() if name not in _NOT_DETAIL}
        kind, raw = str(frame.get("frame", "")), str(frame.get("raw", ""))
        yield (
            piece.pk,
            number,
            Telegram(piece.time, piece.outgoing, frame["valid"], kind, detail, raw),
        )
