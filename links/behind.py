"""Whether each station's rules are up with its events, for the screens to say."""

from typing import Literal, NamedTuple

from django.db.models import Q

from alarms.models import Alarm
from links.batches import RULES_STOPPED
from links.models import Parcel
from runtime import clock
from stations.models import Rejudging, Station

ALLOWED = 2 * clock.SECOND
"""S 99 §5.2."""


class Behind(NamedTuple):
    state: Literal["stopped", "waiting", "compiling", "rejudging"]
    """The rules have failed; events wait for them; new ones are not yet in force, and the old ones
    watch meanwhile; or the present is watched while the past is judged again."""
    percent: int | None = None


def rules_behind() -> dict[int, Behind]:
    """By station id, the worst that is true of each. A station that is up to date is not there."""
    overdue = clock.now() - ALLOWED
    jobs = Rejudging.objects.values_list("pk", "begins", "spans", "station__progress__position")
    found = {
        station: Behind("rejudging", _percent(begins, spans[0][0], position))
        for station, begins, spans, position in jobs
    }
    late = Q(behind_since__range=(0, overdue)) | Q(wake_at__range=(1, overdue))
    for station, wake_at in Station.objects.filter(late).values_list("pk", "wake_at"):
        waits = wake_at is not None and wake_at <= overdue
        found[station] = Behind("waiting" if waits else "compiling")
    parcels = Parcel.objects.filter(set_aside="", received_at__lt=overdue, due_at__lt=overdue)
    waiting = parcels.exclude(source__station=None).values_list("source__station", flat=True)
    found |= dict.fromkeys(waiting.distinct(), Behind("waiting"))
    stopped = Alarm.objects.filter(rule=RULES_STOPPED, ends=None, origin=Alarm.Origin.REPORT)
    return found | dict.fromkeys(stopped.values_list("station", flat=True), Behind("stopped"))


def _percent(begins: int, reached: int, position: int) -> int:
    return min(99, max(0, 100 * (reached - begins) // max(position - begins, 1)))
