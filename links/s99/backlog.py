"""One alarm that speaks for all the late alarms of a station's backlog."""

from collections.abc import Sequence

from django.db.models import Count, Max, Min, Q

from alarms.judge import unjudged_from
from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from alarms.signals import Change, Step
from links.models import Parcel
from protocols.sentence import Sentence
from runtime import clock
from stations.models import Station
from stations.store import locked

ALARM = "backlog"

_SETTLED_AFTER = 5 * clock.SECOND


def open_summary(station: Station | None, changes: Sequence[Change]) -> None:
    """The summary stays momentary until the backlog has drained."""
    late = [
        alarm.raised_at
        for alarm, steps in changes
        if alarm.late and alarm.confirmed and not alarm.imported and Step.CONFIRMED in steps
    ]
    if station and late:
        text = Sentence(
            "A backlog is arriving from {station}, and its alarms are marked late.",
            {"station": str(station)},
        )
        raise_alarm(
            station, ALARM, station.code, begins=min(late), text=text, category="network",
            confirmed=False,
        )  # fmt: skip


def close_summaries() -> None:
    standing = Alarm.objects.filter(rule=ALARM, ends=None, origin=Alarm.Origin.REPORT)
    for summary in standing.select_related("station"):
        if summary.station and _drained(summary.station):
            with locked(summary.station.pk) as station:
                if standing.filter(pk=summary.pk).exists():
                    _close(summary, station)


def _drained(station: Station) -> bool:
    recently = clock.now() - _SETTLED_AFTER
    arriving = station.sources.filter(heard_at__gt=recently, lag__gt=2 * clock.MINUTE)
    waiting = Parcel.objects.filter(source__station=station, set_aside="", received_at__lt=recently)
    return unjudged_from(station) is None and not arriving.exists() and not waiting.exists()


def _close(summary: Alarm, station: Station) -> None:
    late = station.alarms.filter(
        late=True, imported=False, withdrawn_at=None, raised_at__gte=summary.begins
    )
    found = late.aggregate(
        all=Count("pk"),
        serious=Count("pk", filter=Q(confirmed=True)),
        standing=Count("pk", filter=Q(ends=None)),
        first=Min("begins"),
        last=Max("begins"),
    )
    figures = {"station": str(station)}
    text = Sentence("The alarms of a backlog from {station} were all disproved.", figures)
    if found["all"]:
        first, last = (clock.to_datetime(found[end], station.zone) for end in ("first", "last"))
        figures |= {name: str(found[name]) for name in ("all", "serious", "standing")}
        text = Sentence(
            "Late alarms from {station}, {first} to {last}: "
            "{all} in all, {serious} confirmed, {standing} still standing.",
            figures | {"first": f"{first:%d/%m/%Y %H:%M}", "last": f"{last:%d/%m/%Y %H:%M}"},
        )
    raise_alarm(
        station, ALARM, station.code, begins=summary.begins, text=text, category="network",
        confirmed=bool(found["serious"]),
    )  # fmt: skip
    clear_alarm(station, ALARM, station.code, ends=clock.now())
