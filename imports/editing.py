"""Changing a station through the browser or the API: check, show the differences, then apply."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, access_station, require_everywhere
from accounts.roles import Role
from imports.drafting.differences import Difference, differences
from stations.loading import LoggerTaken, load_station
from stations.models import Station, StationVersion
from stations.plan import Plan
from stations.station_file import StationFile, StationFileError, parse_plan

_MOST_PROBLEMS = 100


@dataclass(frozen=True)
class Proposal:
    file: StationFile
    base: int
    """The version that it was compared with; 0 for a new station."""
    differences: list[Difference]


def version_of(station: Station, number: int | None = None) -> StationVersion:
    version = station.versions.filter(number=number or station.version).first()
    if version is None:
        raise Http404(_("There is no such version."))
    return version


def propose(
    user: User, content: str | bytes, code: str | None, *, by_line: bool = True
) -> Proposal:
    """A new version of station `code`, or with None a new station. Changes nothing.

    Errors are not given `by_line` to someone who has not seen the file.
    """
    station = access_station(user, code, Role.ENGINEER) if code else None
    if station is None:
        require_everywhere(user, Role.ENGINEER)
    try:
        file = StationFile.parse(content)
    except StationFileError as error:
        problems = error.problems[:_MOST_PROBLEMS]
        raise ValidationError([str(one) if by_line else one.message for one in problems]) from None
    if station is None:
        refuse_taken_code(file.plan.code)
        return Proposal(file, 0, differences(None, file.plan))
    if file.plan.code != station.code:
        codes = {"file": file.plan.code, "station": station.code}
        raise ValidationError(_("This file is of station %(file)s, not %(station)s.") % codes)
    old = parse_plan(version_of(station).text)
    if _reach(file.plan) - _reach(old):
        require_everywhere(user, Role.ENGINEER)
    return Proposal(file, station.version, differences(old, file.plan))


@transaction.atomic
def apply(user: User, proposal: Proposal, *, base: int | None, since: int | None = None) -> Station:
    """`base` is the version that the user began from, so that no change is undone unseen."""
    code = proposal.file.plan.code
    before = Station.objects.select_for_update(no_key=True).filter(code=code).first()
    if base is not None and base != (before.version if before else 0):
        raise ValidationError(_("Someone has changed this station meanwhile. Preview it again."))
    try:
        station = load_station(proposal.file, by=str(user), since=since)
    except LoggerTaken as error:
        raise ValidationError(f"{error}.") from None
    if before is None or station.version != before.version:
        detail = {"version": station.version, "since": since, "changes": len(proposal.differences)}
        audit.record(user, "station.loaded", station=station, target=code, **detail)
    return station


def refuse_taken_code(code: str) -> None:
    if Station.objects.filter(code=code).exists():
        raise ValidationError(_("There is a station %(code)s already.") % {"code": code})


def _reach(plan: Plan) -> set[tuple[str, object]]:
    """What decides whose data a station gets and who sees it: not for its own engineer to widen."""
    loggers = {(logger.network, logger.id) for logger in plan.loggers}
    return {("division", plan.division), ("section", plan.section), *loggers}
