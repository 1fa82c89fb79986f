import io
import json
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from alarms.analysis import by_incident, finding_json
from alarms.engine import Finding
from imports.analysis import Analysis, Options, analyse
from imports.logs.stamps import DATE_ORDERS
from runtime import clock
from runtime.tables import TableError, write_csv
from stations.plan import Plan
from stations.station_file import StationFileError, read_station_file

_KEYS = (
    "log",
    "station",
    "alarm",
    "gear",
    "class",
    "category",
    "begins",
    "ends",
    "text",
    "incident",
)


class Command(BaseCommand):
    help = "Run the rules over event logs or raw captures, each by itself. Needs no database."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", metavar="FILE", help="STATION.yaml, if there is one, then logs")
        add("--format", choices=("text", "json", "csv"), default="text")
        add("--station", dest="label", metavar="NAME", help="what the logs call the station")
        add("--dates", choices=DATE_ORDERS, help="the order of dates like 04/03/2026")
        add("--encoding", metavar="NAME", help="the code page of text that is not Unicode")
        add("--names", metavar="FILE", type=Path, help="the railway's own naming patterns")
        add("--captured", metavar="DATE", type=_date, help="when a raw capture was made")
        add(
            "--timezone",
            metavar="ZONE",
            type=_zone,
            default=settings.TIME_ZONE,
            help="of logs that have no station file",
        )

    def handle(self, files: list[str], format: str, **given: Any) -> None:
        plan = self._plan(files[0]) if files[0].lower().endswith((".yaml", ".yml")) else None
        logs = files[1:] if plan else files
        if not logs:
            raise CommandError("Give at least one log after the station file.")
        options = Options(**{field.name: given[field.name] for field in fields(Options)})
        try:
            results = [(log, one) for log in logs for one in analyse(Path(log), plan, options)]
        except TableError as error:
            raise CommandError(str(error)) from None
        for log, result in results:
            for notice in result.notices:
                self.stderr.write(f"{log}: {notice}", style_func=str)
        self._print({"text": _as_text, "json": _as_json, "csv": _as_csv}[format](results))

    def _plan(self, path: str) -> Plan:
        try:
            file = read_station_file(path)
        except StationFileError as error:
            raise CommandError(str(error)) from None
        except OSError as error:
            raise CommandError(f"{path}: {error.strerror}.") from None
        for warning in file.warnings:
            self.stderr.write(f"{path}, {warning}", style_func=str)
        return file.plan

    def _print(self, text: str) -> None:
        """A console that cannot show a letter gets its escape, not a crash."""
        encoding = getattr(self.stdout, "encoding", None) or "utf-8"
        self.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))


def _alarms(results: list[tuple[str, Analysis]]) -> list[dict[str, Any]]:
    return [
        {"log": log, "station": result.station, **finding_json(found, result.zone)}
        for log, result in results
        for found in result.findings
    ]


def _as_json(results: list[tuple[str, Analysis]]) -> str:
    return json.dumps(_alarms(results), indent=1)


def _as_csv(results: list[tuple[str, Analysis]]) -> str:
    out = io.BytesIO()
    write_csv(out, [_KEYS, *([alarm[key] for key in _KEYS] for alarm in _alarms(results))])
    return out.getvalue().decode("utf-8-sig").replace("\r\n", "\n")


def _as_text(results: list[tuple[str, Analysis]]) -> str:
    lines = []
    for log, result in results:
        ends = (clock.to_datetime(time, result.zone) for time in result.span or ())
        period = " to ".join(f"{end:%d %b %Y %H:%M:%S}" for end in ends)
        incidents = by_incident(result.findings)
        counts = (
            f"events: {result.readings:,}",
            f"alarms: {len(result.findings):,}",
            f"incidents: {len(incidents):,}",
        )
        lines.append(f"{log}: {', '.join(filter(None, (result.station, period, *counts)))}")
        for incident in incidents:
            lines += _incident_lines(incident, result.zone)
    return "\n".join(lines)


def _incident_lines(incident: list[Finding], zone: ZoneInfo) -> Iterator[str]:
    """Its leader and that one's story, then a line for each other sort of alarm in it."""
    leader, *others = incident
    yield f"  {_alarm_line(leader, zone)}"
    yield from (f"      {line}" for line in leader.story)
    sorts: dict[tuple[str, str], list[Finding]] = {}
    for found in others:
        sorts.setdefault((found.rule, found.gear), []).append(found)
    for first, *repeats in sorts.values():
        more = f" (and {len(repeats):,} more, to {_time(repeats[-1], zone)})" if repeats else ""
        yield f"    + {_alarm_line(first, zone)}{more}"


def _alarm_line(found: Finding, zone: ZoneInfo) -> str:
    lasted = "standing" if found.ends is None else f"{(found.ends - found.begins) / 1000:.1f} s"
    kind = "confirmed" if found.confirmed else "momentary"
    return f"{_time(found, zone)} {lasted:>9}  {kind}  {found.rule}: {found.text}"


def _time(found: Finding, zone: ZoneInfo) -> str:
    return f"{clock.to_datetime(found.begins, zone):%d/%m/%Y %H:%M:%S}"


def _date(text: str) -> int:
    try:
        return clock.from_iso(text)
    except ValueError:
        raise ArgumentTypeError("give a date like 2026-03-04") from None


def _zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise ArgumentTypeError("give a time zone like Asia/Kolkata") from None
