"""Gear disconnected for maintenance: its own alarms are recorded quietly."""

from django.core.exceptions import ValidationError
from django.db.models import F, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, access_station, require_role, stations_for
from accounts.roles import Role
from alarms import muting
from alarms.life import SAME_DEED_WITHIN, words
from alarms.models import Disconnection
from alarms.signals import announce
from alarms.yard.parts import Yard
from runtime import clock
from stations.store import locked

MAX_MINUTES = 72 * 60


def disconnections_for(user: User) -> QuerySet[Disconnection]:
    return Disconnection.objects.filter(station__in=stations_for(user)).select_related("station")


def disconnect(
    user: User, code: str, gear: str, minutes: int, reason: str, kind: str = ""
) -> Disconnection:
    """From now, for so many minutes. `kind` is needed only where two kinds of gear share a name."""
    station = access_station(user, code, Role.MAINTAINER)
    reason = words(reason, "reason", 200)
    if not 1 <= minutes <= MAX_MINUTES:
        raise ValidationError({"minutes": _("Choose from 1 minute to 72 hours.")})
    yard = Yard(station.plan)
    found = yard.named(gear, kind)
    if len(found) != 1:
        problem = _("Say which kind of gear is meant.") if found else _("There is no such gear.")
        raise ValidationError({"gear": problem})
    part, now = found[0], clock.now()
    with locked(station.pk) as station:
        deed = {"kind": part.kind, "gear": part.name, "reason": reason, "made_by": str(user)}
        lately = station.disconnections.filter(**deed, begins__gt=now - SAME_DEED_WITHIN)
        if same := lately.filter(ends=F("begins") + minutes * clock.MINUTE).first():
            return same
        disconnection = station.disconnections.create(
            **deed, inputs=yard.inputs_of(part), begins=now, ends=now + minutes * clock.MINUTE
        )
        audit.record(
            user, "gear.disconnected", station=station, target=str(part),
            minutes=minutes, reason=reason,
        )  # fmt: skip
        announce(station, muting.review(station))
    return disconnection


def reconnect(user: User, pk: int) -> Disconnection:
    """End a disconnection early. What is still wrong comes up at once."""
    disconnection = get_object_or_404(disconnections_for(user), pk=pk)
    require_role(user, Role.MAINTAINER)
    with locked(disconnection.station_id) as station:
        if disconnection.ends > (now := clock.now()):
            disconnection.ends = now
            disconnection.save(update_fields=["ends"])
            audit.record(user, "gear.reconnected", station=station, target=str(disconnection))
            announce(station, muting.review(station))
    return disconnection
