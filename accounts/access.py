"""Who may see and do what. Every page, route, socket and notification asks here."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeAlias

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from accounts.models import Person, Posting
from accounts.roles import Role
from stations.models import Station

User: TypeAlias = AbstractBaseUser | AnonymousUser
_P = ParamSpec("_P")
_View: TypeAlias = Callable[Concatenate[HttpRequest, _P], HttpResponseBase]

STATION_FIELD = {
    Posting.Level.STATION: "code",
    Posting.Level.SECTION: "section",
    Posting.Level.DIVISION: "division",
}


def has_role(user: User, role: Role) -> bool:
    return isinstance(user, Person) and user.is_active and user.acting_role >= role


def require_role(user: User, role: Role = Role.VIEWER) -> Person:
    """The user as a person, or 403."""
    if not (isinstance(user, Person) and has_role(user, role)):
        raise PermissionDenied(_("This needs the role of %(role)s.") % {"role": role.label})
    return user


def role_required(role: Role) -> Callable[[_View[_P]], _View[_P]]:
    """`require_role` as a decorator for pages."""

    def decorate(view: _View[_P]) -> _View[_P]:
        @wraps(view)
        def guarded(request: HttpRequest, /, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require_role(request.user, role)
            return view(request, *args, **kwargs)

        return guarded

    return decorate


def sees_everything(user: User) -> bool:
    """Whether the user may also see what belongs to no station, such as an unknown logger."""
    if not (isinstance(user, Person) and user.is_active and user.everywhere):
        return False
    return not (user.bearing and user.bearing.station_codes)


def require_everywhere(user: User, role: Role = Role.VIEWER) -> Person:
    """As `require_role`, for what touches every station."""
    person = require_role(user, role)
    if not sees_everything(person):
        raise PermissionDenied(_("This needs access to all stations."))
    return person


def stations_for(user: User) -> QuerySet[Station]:
    if not (isinstance(user, Person) and user.is_active):
        return Station.objects.none()
    stations = Station.objects.all()
    if not user.everywhere:
        posted = Q()
        for level, field in STATION_FIELD.items():
            posted |= Q(**{f"{field}__in": user.postings.filter(level=level).values("name")})
        stations = stations.filter(posted)
    if user.bearing and user.bearing.station_codes:
        stations = stations.filter(code__in=user.bearing.station_codes)
    return stations


def access_station(user: User, code: str, role: Role = Role.VIEWER) -> Station:
    """The station; 404 if it is not the user's, as if there were none; 403 below `role`."""
    station = None if "\0" in code else stations_for(user).filter(code=code).first()
    if station is None:
        raise Http404(_("There is no such station."))
    require_role(user, role)
    return station


def people_at(station: Station | None) -> QuerySet[Person]:
    """The inverse of `stations_for`. What has no station belongs to those who see everything."""
    covering = Q(everywhere=True)
    if station is not None:
        places = Q()
        for level, field in STATION_FIELD.items():
            places |= Q(level=level, name=getattr(station, field))
        covering |= Q(pk__in=Posting.objects.filter(places).values("person"))
    return Person.objects.filter(covering, is_active=True)
