"""Putting a checked station file into service."""

from django.db import transaction
from django.db.models import Min

from runtime import clock
from stations.models import Event, Source, Station, StationVersion
from stations.plan import Plan
from stations.signals import version_loaded
from stations.station_file import StationFile
from stations.store import locked, rejudge, reread


class LoggerTaken(ValueError):
    """The file claims a logger that belongs to another station."""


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
    """Give the station an unconfigured source and its events. The station must be `locked`."""
    source.station = station
    source.save(update_fields=["station"])  # waits for any worker that is storing its events
    strays = Event.objects.filter(station=None, source=source)
    earliest = strays.aggregate(earliest=Min("time"))["earliest"]
    if earliest is not None:
        strays.update(station=station)
        reread(station, earliest)
    rejudge(station, clock.now())


def _claim_loggers(station: Station, plan: Plan) -> None:
    claimed = []
    for logger in plan.loggers:
        source, _ = Source.objects.select_for_update(no_key=True).get_or_create(
            protocol="s99", network=logger.network, address=str(logger.id)
        )
        if source.station is None:
            adopt(station, source)
        elif source.station != station:
            raise LoggerTaken(f"{source} belongs to {source.station}; take it out of there first")
        claimed.append(source.pk)
    station.sources.filter(protocol="s99").exclude(pk__in=claimed).update(
        station=None, lost_from=None
    )
