from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from runtime import clock
from stations.loading import LoggerTaken, load_station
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
            with transaction.atomic():
                lines = [_load(file, since) for file in checked]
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


def _load(file: StationFile, since: str | None) -> str:
    try:
        start = clock.from_iso(since, file.plan.zone) if since else None
    except ValueError as error:
        raise CommandError(f"--since: {error}") from None
    try:
        station = load_station(file, by="command line", since=start)
    except LoggerTaken as error:
        raise CommandError(f"Nothing was loaded.\n{file.plan.code}: {error}") from None
    return (
        f"{station.code} {station.name}: version {station.version}, {len(file.plan.inputs)} inputs"
    )
