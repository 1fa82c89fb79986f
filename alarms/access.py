"""Which alarms a person may see."""

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from accounts.access import User, require_role, sees_everything, stations_for
from accounts.roles import Role
from alarms.models import Alarm


def alarms_for(user: User) -> QuerySet[Alarm]:
    mine = Q() if sees_everything(user) else Q(station__in=stations_for(user))
    return Alarm.objects.filter(mine).select_related("station", "acknowledged_by")


def access_alarm(user: User, pk: int, role: Role = Role.VIEWER) -> Alarm:
    """The alarm; 404 if it is not the user's; 403 below `role`."""
    alarm = get_object_or_404(alarms_for(user), pk=pk)
    require_role(user, role)
    return alarm
