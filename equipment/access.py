"""Which equipment a person may see and work."""

from django.db.models import Q, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from accounts.access import User, require_role, sees_everything, stations_for
from accounts.roles import Role
from equipment.kinds import KINDS
from equipment.models import Equipment


def equipment_for(user: User) -> QuerySet[Equipment]:
    mine = Q() if sees_everything(user) else Q(source__station__in=stations_for(user))
    found = Equipment.objects.filter(mine, source__protocol__in=KINDS)
    return found.select_related("source__station", "link").defer("picture")


def access_equipment(user: User, pk: int, role: Role = Role.VIEWER, kind: str = "") -> Equipment:
    """The equipment; 404 if it is not the user's, or not of `kind`; 403 below `role`."""
    equipment = equipment_for(user).filter(pk=pk).first()
    if equipment is None or kind not in ("", equipment.kind.name):
        raise Http404(_("There is no such equipment."))
    require_role(user, role)
    return equipment
