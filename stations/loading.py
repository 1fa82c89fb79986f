"""Putting a checked station file into service."""

from collections.abc import Iterable

from django.db import transaction

from runtime import clock
from stations.models import Event, Source, Station, StationVersion
from stations.plan import Plan
from stations.rows import END_OF_TIME, between
from stations.signals import version_loaded
from stations.station_file import StationFile
from stations.store import append, locked, reread, unseen

_STRAYS_A_BATCH = 2000


class LoggerTaken(ValueError):
    """The file claims a logger that belongs to another station."""

    def __init__(self, claimant: str, logger: Source, owner: str) -> None:
        super().__init__(f"{logger} belongs to {owner}; take it out of there first")
        self.claimant = claimant


def check_claims(plans: Iterable[Plan]) -> None:
    """Raise `LoggerTaken` if loading these, in this order, would."""
    claimed = Source.objects.filter(protocol="s99").exclude(station=None)
    found = claimed.values_list("network", "address", "station__code")
    owners = {(network, address): code for network, address, code in found}
    for plan in plans:
        owners = {logger: code for logger, code in owners.items() if code != plan.code}
        for network, address in ((each.network, str(each.id)) for each in plan.loggers):
            if (owner := owners.setdefault((network, address), plan.code)) != plan.code:
                logger = Source(protocol="s99", network=network, address=address)
                raise LoggerTaken(plan.code, logger, owner)


@transaction.atomic
def load_station(file: StationFile, *, by: str = "", since: int | None = None) -> Station:
    """Store the file as the station's newest version, unless it is that already.

    It holds from now, or from `since` if it corrects the past. While a station has no events, a new
    version holds from the beginning.
    """
    plan = file.plan
    found, _ = Station.objects.get_or_create(code=plan.code, defaults={"name": plan.name})
    with locked(found.pk) as station:
        newest = station.versions.last()
        if newest and newest.text == file.text and since is None:
            return station
        now = clock.now()
        if not newest or not Event.objects.filter(station=station).exists():
            since = 0
        station.version += 1
        station.name, station.timezone = plan.name, plan.timezone
        station.division, station.section, station.km = plan.division, plan.section, plan.km
        station.save()
        version = StationVersion.objects.create(
            station=station,
            number=station.version,
            text=file.text,
            holds_from=now if since is None else since,
            loaded_at=now,
            loaded_by=by,
        )
        _claim_loggers(station, plan)
        reread(station, version.holds_from)
        version_loaded.send(Station, station=station)
    return station


def adopt(station: Station, source: Source) -> None:
    """Give the station an unconfigured source. The station must be `locked`.

    What the source sent before follows a batch at a time, so that nothing waits for it.
    """
    source.station, source.strays_from = station, 0
    source.save(update_fields=["station", "strays_from"])  # waits for any worker that stores for it
    reread(station, END_OF_TIME)
    bring_in_strays(station, source)


def bring_in_strays(station: Station, source: Source) -> None:
    """Move the next batch of what the source sent while it had no station, which is `locked`."""
    first = source.strays_from or 0
    strays = between(None, first, END_OF_TIME, _STRAYS_A_BATCH)
    if own := [row for row in strays if row.source == source.pk]:
        # Stored anew, not relabelled, so that change feeds and the hash chain see them as new.
        append(station, unseen(station, own))
        moved = Event.objects.filter(station=None, time__range=(first, own[-1].time))
        moved.filter(source=source).delete()
    source.strays_from = strays[-1].time + 1 if len(strays) >= _STRAYS_A_BATCH else None
    source.save(update_fields=["strays_from"])


def _claim_loggers(station: Station, plan: Plan) -> None:
    sources = Source.objects.select_for_update(no_key=True)
    claimed = [
        sources.get_or_create(protocol="s99", network=logger.network, address=str(logger.id))[0]
        for logger in plan.loggers
    ]
    for source in claimed:
        if source.station is None:
            adopt(station, source)
        elif source.station != station:
            raise LoggerTaken(station.code, source, source.station.code)
    station.sources.filter(protocol="s99").exclude(pk__in=[s.pk for s in claimed]).update(
        station=None, lost_from=None, strays_from=None
    )
