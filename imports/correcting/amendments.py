"""One change to a station, made in every version of its file that has held since a chosen time.

Loading a corrected file from last Monday would also date Wednesday's yard change back to Monday.
"""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User
from imports import editing
from imports.drafting.differences import Difference, differences
from imports.drafting.document import Document, read_document
from imports.drafting.rewriting import rewritten
from runtime import clock
from stations.history import history_of
from stations.loading import LoggerTaken, load_station
from stations.models import Station
from stations.naming import with_recognised_gear
from stations.plan import Plan
from stations.station_file import StationFile, StationFileError, parse_plan

Change = Callable[[Document], None]


@dataclass(frozen=True)
class Amendment:
    station: Station
    change: Change
    proposal: editing.Proposal
    differences: list[Difference]

    @property
    def digest(self) -> str:
        """Tells whether what is put into effect is what was previewed."""
        return sha256(f"{self.proposal.base} {self.proposal.file.text}".encode()).hexdigest()


def propose(user: User, station: Station, change: Change) -> Amendment:
    """Changes nothing."""
    before = editing.version_of(station).text
    proposal = editing.propose(user, _changed(before, change), station.code, by_line=False)
    old, new = (_in_service(plan, station) for plan in (parse_plan(before), proposal.file.plan))
    return Amendment(station, change, proposal, differences(old, new))


@transaction.atomic
def apply(
    user: User, amendment: Amendment, action: str, target: str, *, base: int, since: int | None
) -> Station:
    """From now, if `since` is None. `action` and `target` are for the audit trail."""
    station = Station.objects.select_for_update(no_key=True).get(pk=amendment.station.pk)
    if not base == amendment.proposal.base == station.version:
        raise ValidationError(_("Someone has changed this station meanwhile. Preview it again."))
    if since is not None and since > clock.now():
        raise ValidationError(_("That time is in the future."))
    versions = _versions(station, amendment, clock.now() if since is None else since)
    try:
        for file, holds_from in versions:
            station = load_station(file, by=str(user), since=holds_from)
    except LoggerTaken as error:
        raise ValidationError(f"{error}.") from None
    if versions:
        changes = [" ".join(filter(None, one)) for one in amendment.differences[:20]]
        detail = {"version": station.version, "since": since, "changes": changes}
        audit.record(user, action, station=station, target=target, **detail)
    return station


def _versions(station: Station, amendment: Amendment, since: int) -> list[tuple[StationFile, int]]:
    """Each file with the time from which it holds, from the first that the change affects."""
    history, versions = history_of(station), list[tuple[StationFile, int]]()
    for era in history.eras[history.eras.index(history.era_at(since)) :]:
        text = editing.version_of(station, era.version).text
        try:
            file = StationFile.parse(_changed(text, amendment.change))
        except StationFileError:  # the change names gear that the yard did not have then
            file = StationFile(text, parse_plan(text), [])
        if versions or file.text != text:
            versions.append((file, max(since, era.holds_from)))
    return [
        one for at, one in enumerate(versions) if not at or one[0].text != versions[at - 1][0].text
    ]


def _changed(text: str, change: Change) -> str:
    change(document := read_document(text))
    return rewritten(text, document)


def _in_service(plan: Plan, station: Station) -> Plan:
    """With the inputs that logs have brought, to which a file that lists none binds its roles."""
    own = parse_plan(editing.version_of(station).text)
    brought = (name for name in station.plan.inputs if not own.find_input(name))
    return with_recognised_gear(plan.with_inputs(brought))
