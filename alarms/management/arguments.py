"""What this app's commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError
from django.utils.timezone import get_default_timezone

from alarms.language.syntax import RuleError
from alarms.rulebook import MAX_CHARACTERS
from runtime import clock
from stations.models import Station


def station_named(code: str) -> Station:
    station = Station.objects.filter(code=code.upper()).first()
    if station is None:
        raise CommandError(f"no station has the code {code}")
    return station


def time_given(text: str | None, station: Station | None) -> int | None:
    zone = station.zone if station else get_default_timezone()
    try:
        return clock.from_iso(text, zone) if text else None
    except ValueError as error:
        raise CommandError(str(error)) from None


def rule_file(path: str) -> str:
    try:
        with Path(path).open(encoding="utf-8-sig") as file:
            return file.read(MAX_CHARACTERS + 1)
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise CommandError(f"{path}: not Unicode text; save it as UTF-8") from None


@contextmanager
def refusals(path: str = "") -> Iterator[None]:
    try:
        yield
    except RuleError as error:
        raise CommandError(f"{path}, {error}") from None
    except ValidationError as error:
        raise CommandError(" ".join(error.messages)) from None
