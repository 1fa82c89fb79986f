"""An uploaded file, from the database's chunks to the stations that it is about."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from imports.conventions import kept_patterns
from imports.drafting.from_log import open_station_text
from imports.editing import apply, propose
from imports.logs.capture import Capture, is_capture
from imports.logs.event_log import EventLog
from imports.logs.loggers import is_called, labels_in, stations_in
from imports.logs.matching import left_out, listed, match_labels, match_station
from imports.logs.stamps import DAY_FIRST, MONTH_FIRST
from imports.models import Upload
from imports.storing import Progress, store_capture, store_log
from runtime import clock
from runtime.scratch import scratch_folder
from runtime.tables import LARGE, Table, TableError
from stations.models import Station
from stations.plan import Plan
from stations.station_file import StationFileError, parse_plan

_READING_SHARE = 0.3
_MOST_NEW_STATIONS = 200


def import_upload(upload: Upload) -> None:
    """Raises `TableError` before anything is stored, or not at all."""
    with _as_file(upload) as path:
        if is_capture(path):
            _import_capture(upload, path)
        else:
            _import_log(upload, path)


@contextmanager
def _as_file(upload: Upload) -> Iterator[Path]:
    with scratch_folder() as folder:
        path = folder / "upload"
        with path.open("wb") as file:
            for pk in list(upload.chunks.order_by("pk").values_list("pk", flat=True)):
                file.write(upload.chunks.get(pk=pk).content)
        yield path


def _import_capture(upload: Upload, path: Path) -> None:
    if (station := upload.station) is None:
        raise TableError(f"{upload.name}: a capture does not name its station. Choose one.")
    captured = upload.captured or upload.created_at
    reading = partial(_report_reading, upload)
    with closing(Capture(path, upload.name, _own_plan(station), captured, reading)) as capture:
        _refuse_the_future(upload, capture.span, station.zone)
        upload.notices = capture.notices
        store_capture(upload, station.pk, capture, _storing(upload, capture.span, 0, 1))


def _import_log(upload: Upload, path: Path) -> None:
    with ExitStack() as opened:
        logs: dict[ZoneInfo, EventLog] = {}

        def log_in(zone: ZoneInfo) -> EventLog:
            if zone not in logs:
                table = Table(path, upload.name, limits=LARGE, encoding=upload.encoding or None)
                reading = partial(_report_reading, upload)
                log = EventLog(table, zone, upload.dates or None, reading, will_ask=upload.asks)
                logs[zone] = opened.enter_context(closing(log))
            return logs[zone]

        first = log_in(upload.station.zone if upload.station else ZoneInfo(settings.TIME_ZONE))
        if upload.asks:
            _hold_if_in_doubt(upload, first)
        if upload.creates and not _is_recognised(upload, first):
            _refuse_the_future(upload, first.span, first.zone)
            _create_stations(upload, first)
        upload.dates_read = first.date_doubt.notice if first.date_doubt else ""
        stations = [upload.station] if upload.station else _named_stations(upload, first)
        label = (upload.station and upload.label) or None
        matches = [match_station(log_in(one.zone), _own_plan(one), label) for one in stations]
        for match in matches:
            _refuse_the_future(upload, match.log.span, match.log.zone)
        told = [notice for match in matches for notice in match.notices]
        upload.notices = first.notices + told + left_out(first, matches)
        for index, (station, match) in enumerate(zip(stations, matches, strict=True)):
            store_log(
                upload, station.pk, match, _storing(upload, match.log.span, index, len(matches))
            )


def _hold_if_in_doubt(upload: Upload, log: EventLog) -> None:
    if doubt := log.date_doubt:
        upload.question["dates"] = {
            "example": doubt.example,
            "likely": MONTH_FIRST if doubt.probably_month_first else DAY_FIRST,
            DAY_FIRST: [day.isoformat() for day in doubt.day_first],
            MONTH_FIRST: [day.isoformat() for day in doubt.month_first],
        }
    if not upload.creates and not _is_recognised(upload, log):
        strangers = _strangers(log).items()
        if named := [{"name": name, "loggers": labels} for name, labels in strangers]:
            upload.question["stations"] = named
    if upload.question:
        raise TableError(f"{upload.name}: a question must be answered before it is stored.")


def _is_recognised(upload: Upload, log: EventLog) -> bool:
    """Whether the file names the chosen station or, with none chosen, any of the sender's."""
    if (station := upload.station) is None:
        return bool(_own_stations(upload, log))
    named = (is_called(label, station.code, station.name) for label in labels_in(log))
    return bool(upload.label) or any(named)


def _strangers(log: EventLog) -> dict[str, list[str]]:
    strangers = {name: labels for name, labels in stations_in(log).items() if name}
    if len(strangers) > _MOST_NEW_STATIONS:
        raise TableError(f"{log.name}: over the limit of {_MOST_NEW_STATIONS} new stations.")
    return strangers


def _create_stations(upload: Upload, log: EventLog) -> None:
    if (person := upload.by) is None:
        raise TableError(f"{upload.name}: its sender no longer has a login.")
    try:
        proposals = [
            propose(person, _station_text(log, name, labels), None, by_line=False)
            for name, labels in _strangers(log).items()
        ]
        with transaction.atomic():
            upload.allowed += [apply(person, proposal, base=0).pk for proposal in proposals]
            upload.save(update_fields=["allowed"])
    except (ValidationError, PermissionDenied, StationFileError) as error:
        cause = " ".join(getattr(error, "messages", [str(error)]))
        raise TableError(f"{upload.name}: its stations cannot be made. {cause}") from None


def _station_text(log: EventLog, name: str, labels: list[str]) -> str:
    bracketed = re.search(r"\((\w+)\)", name)
    code = re.sub(r"[^A-Z0-9]", "", (bracketed[1] if bracketed else name).upper())[:16]
    text = open_station_text({"code": code, "name": name}, log, labels, kept_patterns())
    match_labels(log, parse_plan(text), labels)  # a file that will be refused makes no station
    return text


def _own_stations(upload: Upload, log: EventLog) -> list[Station]:
    labels, allowed = labels_in(log), Station.objects.filter(pk__in=upload.allowed)
    return [one for one in allowed if any(is_called(x, one.code, one.name) for x in labels)]


def _named_stations(upload: Upload, log: EventLog) -> list[Station]:
    labels = labels_in(log)
    if not any(labels):
        raise TableError(f"{upload.name}: the file does not name its station. Choose one.")
    named = _own_stations(upload, log)
    if not named:
        raise TableError(
            f"{upload.name}: the file is of {listed(labels)}, and you have no such station. "
            "Choose the station, and say what the file calls it."
        )
    for label in labels:
        if len(rivals := [one.code for one in named if is_called(label, one.code, one.name)]) > 1:
            raise TableError(
                f"{upload.name}: {label} could be any of {listed(rivals)}. Choose one."
            )
    return named


def _own_plan(station: Station) -> Plan:
    """The newest file as written, without the inputs that earlier imports have added."""
    return parse_plan(station.versions.get(number=station.version).text)


def _refuse_the_future(upload: Upload, span: tuple[int, int], zone: ZoneInfo) -> None:
    # Alarms up to an import's last event notify nobody, so it would silence the live ones.
    if span[1] > clock.now():
        raise TableError(
            f"{upload.name}: the last event is in the future, at "
            f"{clock.to_datetime(span[1], zone):%d %b %Y %H:%M}. Is the order of dates right?"
        )


def _report_reading(upload: Upload, fraction: float) -> None:
    upload.report(fraction * _READING_SHARE)


def _storing(upload: Upload, span: tuple[int, int], done: int, stations: int) -> Progress:
    def report(time: int) -> None:
        share = (done + (time - span[0]) / max(span[1] - span[0], 1)) / stations
        upload.report(_READING_SHARE + (1 - _READING_SHARE) * share)

    return report
