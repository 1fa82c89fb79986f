"""From the inbox to events, alarms and the journal, for every kind of equipment."""

from collections.abc import Sequence
from typing import TypedDict, cast

from equipment.faults import LOST, Faults
from equipment.models import Equipment
from equipment.news import News
from equipment.picture import Picture
from links.models import Parcel
from protocols.logbook import Change, Fault, Remark, RollCall
from runtime import clock
from stations.models import Source, Station

LOST_AFTER = 12 * clock.SECOND
"""Four heartbeats."""
_TIME_TO_TELL_ALL = 15 * clock.SECOND


class _Memory(TypedDict, total=False):
    last: list[int]
    """The connection and number of the last news taken."""
    connection: int
    told_all_by: int
    """When that connection will have told every input that still exists."""


def digest(station: Station | None, source: Source, parcels: Sequence[Parcel]) -> None:
    equipment, _ = Equipment.objects.defer("picture").get_or_create(source=source)
    equipment.source, source.station = source, station
    picture, faults, newest = Picture(equipment), Faults(equipment), source.newest
    memory = cast(_Memory, source.memory)
    for parcel in parcels:
        news = News.decode(parcel.payload)
        if memory.get("last") == [parcel.via, news.number]:
            continue
        memory["last"] = [parcel.via, news.number]
        if news.complete_to is not None:
            _vouch(equipment, picture, parcel, news)
            faults.clear(parcel.received_at, (LOST, source.address))
            newest, source.lag = news.complete_to, max(0, parcel.received_at - news.complete_to)
        for name, content in news.enclosures:
            equipment.kind.enclosures[name](equipment, content)
        for entry in news.entries:
            match entry:
                case Change():
                    picture.change(entry, parcel.via)
                case Fault():
                    faults.tell(entry)
                case RollCall():
                    faults.clear_all(entry.time, but=[(a, gear) for a, gear in entry.standing])
                case Remark():
                    _remark(equipment, entry)
    faults.settle()
    picture.save(station)
    source.newest, source.punctual = newest, True


def _vouch(equipment: Equipment, picture: Picture, parcel: Parcel, news: News) -> None:
    memory, now = cast(_Memory, equipment.source.memory), parcel.received_at
    if now - (equipment.alive_at or now) > LOST_AFTER:
        picture.lapse()
    picture.resume(
        min((e.time for e in news.entries if isinstance(e, Change)), default=now), parcel.via
    )
    equipment.alive_at = now
    if memory.get("connection") != parcel.via:
        memory["connection"], memory["told_all_by"] = parcel.via, now + _TIME_TO_TELL_ALL
    elif now >= memory.get("told_all_by", now + 1):
        picture.forget_untold(now, parcel.via)
        del memory["told_all_by"]


def _remark(equipment: Equipment, remark: Remark) -> None:
    """A link that reconnects without end would otherwise fill the journal with one complaint."""
    text = "".join(c if c.isprintable() else " " for c in remark.text[:400])
    last = equipment.journal.order_by("time", "pk").last()
    if not (last and last.text == text and remark.time - last.time < clock.MINUTE):
        equipment.journal.create(time=remark.time, text=text, raw=remark.raw)
