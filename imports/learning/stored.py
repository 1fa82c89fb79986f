"""Learning from a station's stored events, on request and once a day."""

from collections.abc import Sequence
from itertools import chain

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Max
from django.utils.translation import gettext as _

from accounts.access import User, require_everywhere
from accounts.roles import Role
from alarms.ledger import clear_alarm, raise_alarm
from imports import editing
from imports.analysis import Options
from imports.conventions import kept_patterns
from imports.drafting.document import Document
from imports.drafts import refusing_bad_files
from imports.learning.audit import audit
from imports.learning.history import History
from imports.learning.logs import learn_from_logs
from imports.learning.station import Learnt, revise
from runtime import clock
from runtime.tables import LARGE, Table
from runtime.tables.limits import MB
from stations.history import history_of, readings_between
from stations.models import Event, Station
from stations.readings import Reading
from stations.state import state_at

ALARM = "layout-disagrees"
MOST_DAYS = 14
MOST_UPLOADED = 25 * MB
"""It is read while the person waits."""


def learn_from_uploads(
    user: User, files: Sequence["UploadedFile[bytes]"], options: Options, head: Document
) -> Learnt:
    require_everywhere(user, Role.ENGINEER)
    if sum(file.size or 0 for file in files) > MOST_UPLOADED:
        refusal = _("These logs may have up to %(mb)d MB in all. A day or two is enough.")
        raise ValidationError(refusal % {"mb": MOST_UPLOADED // MB})
    with refusing_bad_files():
        tables = [Table(file.read(), file.name or "", limits=LARGE) for file in files]
        return learn_from_logs(tables, options, head, kept_patterns())


def learn_from_events(station: Station, days: int) -> Learnt:
    """From the days up to its newest event."""
    newest = Event.objects.filter(station=station).aggregate(time=Max("time"))["time"]
    if newest is None:
        raise ValidationError(_("%(code)s has no events yet.") % {"code": station.code})
    history = _history(station, newest - days * clock.DAY, newest)
    with refusing_bad_files():
        return revise(editing.version_of(station).text, station.plan, history, kept_patterns())


def audit_what_is_due() -> None:
    """Each station has its hour of the day. One that disagrees is tried again if it is changed."""
    now = clock.now()
    changed = Station.objects.filter(
        alarms__rule=ALARM, alarms__ends=None, versions__loaded_at__gt=now - 2 * clock.HOUR
    )
    again = set(changed.values_list("pk", flat=True))
    for pk in Station.objects.values_list("pk", flat=True):
        if pk in again or pk % 24 == now // clock.HOUR % 24:
            for station in Station.objects.filter(pk=pk):
                audit_station(station)


def audit_station(station: Station) -> None:
    """Raise or clear the alarm that says that the last day's trains do not fit its file."""
    now, plan = clock.now(), station.plan
    lying_input = station.alarms.filter(rule="input-doubted", ends=None)
    if not any(track.next for track in plan.tracks.values()) or lying_input.exists():
        return
    since = max(now - clock.DAY, history_of(station).eras[-1].holds_from)
    found = audit(plan, _history(station, since, now)).disagreements
    if not found:
        clear_alarm(station, ALARM, station.code, ends=now)
        return
    more = f" There are {len(found) - 1} more." if found[1:] else ""
    text = f"Has the yard changed? {found[0]}"[:260] + more
    raise_alarm(
        station, ALARM, station.code, begins=now, text=text, category="maintenance",
        title="Trains do not fit the station file",
    )  # fmt: skip


def _history(station: Station, first: int, last: int) -> History:
    states = state_at(station, first).items()
    opening = (Reading(first, name, state.value, True) for name, state in states)
    return History(chain(opening, readings_between(station, first + 1, last)))
