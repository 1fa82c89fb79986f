"""Arguments that several commands take."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from runtime import clock
from stations.models import Station


def add_period(parser: ArgumentParser) -> None:
    parser.add_argument("code", help="the station")
    parser.add_argument("since", help="ISO 8601, in the station's zone if it has no offset")
    parser.add_argument("until")


def station_named(code: str) -> Station:
    if station := Station.objects.filter(code=code.upper()).first():
        return station
    raise CommandError(f"there is no station {code!r}")


def station_and_period(given: dict[str, Any]) -> tuple[Station, int, int]:
    station = station_named(given["code"])
    try:
        first, last = (clock.from_iso(given[end], station.zone) for end in ("since", "until"))
    except ValueError as error:
        raise CommandError(error) from None
    return station, first, last
