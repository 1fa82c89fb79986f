from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from runtime import clock
from stations.loading import LoggerTaken, check_claims, load_station
from stations.station_file import StationFile, StationFileError, read_station_file


class Command(BaseCommand):
    help = "Check station files, then load or update them all. If one is wrong, none is loaded."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--check", action="store_true", help="check only; needs no database")
        parser.add_argument(
            "--since", metavar="TIME", help="correct the past: read history from TIME on with this"
        )

    def handle(self, files: list[str], check: bool, since: str | None, **_: Any) -> None:
        checked = self._read(files)
        if check:
            lines = [
                f"{file.plan.code}: {len(file.plan.inputs)} inputs, no errors" for file in checked
            ]
        else:
            lines = _load_all(checked, since)
        self.stdout.write("\n".join(lines))

    def _read(self, paths: list[str]) -> list[StationFile]:
        files: dict[str, StationFile] = {}
        errors = []
        for path in paths:
            try:
                file = read_station_file(path)
            except StationFileError as error:
                errors.append(str(error))
            except OSError as error:
                errors.append(f"{path}: {error.strerror}")
            else:
                for warning in file.warnings:
                    self.stderr.write(f"{path}, {warning}")
                if files.setdefault(file.plan.code, file).text != file.text:
                    errors.append(f"{path}: another of these files is {file.plan.code} too")
        if errors:
            raise CommandError("\n".join(["Nothing was loaded.", *errors]))
        return list(files.values())


def _load_all(files: list[StationFile], since: str | None) -> list[str]:
    """All is checked first, since one transaction for many would hold up a SQLite database."""
    try:
        starts = [clock.from_iso(since, file.plan.zone) if since else None for file in files]
    except ValueError as error:
        raise CommandError(f"--since: {error}") from None
    lines: list[str] = []
    try:
        check_claims(file.plan for file in files)
        for file, start in zip(files, starts, strict=True):
            station, inputs = load_station(file, by="command line", since=start), file.plan.inputs
            lines.append(
                f"{station.code} {station.name}: version {station.version}, {len(inputs)} inputs"
            )
    except LoggerTaken as error:
        loaded = [*lines, "The rest were not loaded."] if lines else ["Nothing was loaded."]
        raise CommandError("\n".join([*loaded, f"{error.claimant}: {error}"])) from None
    return lines
