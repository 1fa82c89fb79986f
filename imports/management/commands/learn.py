import json
import sys
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import asdict
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from imports.analysis import Options
from imports.learning.audit import Audit
from imports.learning.logs import audit_against_logs, learn_from_logs
from imports.learning.station import Learnt
from imports.logs.stamps import DATE_ORDERS
from runtime.tables import LARGE, Table, TableError
from stations.station_file import StationFileError, read_plan


class Command(BaseCommand):
    help = (
        "Print a station file found from event logs, or audit one against them. Needs no database."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("logs", nargs="+", metavar="LOG", type=Path, help="of one station, in any order")
        add("--station", metavar="STATION.yaml", help="say where this file and the logs disagree")
        add("--format", choices=("text", "json"), default="text")
        add("--label", metavar="NAME", help="what the logs call the station, if they hold several")
        add("--code", help="for the new file; by default, what the logs call the station")
        add("--name", help="for the new file")
        add("--dates", choices=DATE_ORDERS, help="the order of dates like 04/03/2026")
        add("--encoding", metavar="NAME", help="the code page of text that is not Unicode")
        add("--timezone", metavar="ZONE", type=_zone, default=settings.TIME_ZONE)

    def handle(self, logs: list[Path], station: str | None, format: str, **given: Any) -> None:
        options = Options(given["label"], given["dates"], timezone=given["timezone"])
        head = {key: given[key] for key in ("code", "name") if given[key]}
        try:
            tables = [
                Table(log, str(log), limits=LARGE, encoding=given["encoding"]) for log in logs
            ]
            if station:
                self._audit(audit_against_logs(read_plan(station), tables, options), format)
            else:
                self._learnt(learn_from_logs(tables, options, head), format)
        except (StationFileError, TableError) as error:
            raise CommandError(str(error)) from None
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}.") from None

    def _learnt(self, learnt: Learnt, format: str) -> None:
        if format == "json":
            self._print(json.dumps(asdict(learnt), indent=1))
            return
        self._print(learnt.station_file)
        for notice in (
            *learnt.notices,
            f"Things not seen, listed in the file: {len(learnt.unseen)}.",
        ):
            self.stderr.write(notice, style_func=str)

    def _audit(self, audit: Audit, format: str) -> None:
        if format == "json":
            self._print(json.dumps(asdict(audit), indent=1))
        else:
            lines = [*audit.notices, "", f"Disagreements: {len(audit.disagreements)}"]
            lines += (f"  {each}" for each in audit.disagreements)
            lines += ["", f"Not checked: {len(audit.unseen)}", *(f"  {e}" for e in audit.unseen)]
            self._print("\n".join(lines))
        if audit.disagreements:
            sys.exit(1)

    def _print(self, text: str) -> None:
        """A station file is UTF-8, whatever the console's code page."""
        if reconfigure := getattr(self.stdout, "reconfigure", None):
            reconfigure(encoding="utf-8")
        self.stdout.write(text)


def _zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise ArgumentTypeError("give a time zone like Asia/Kolkata") from None
