from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError

from equipment.kinds import KINDS
from equipment.models import Equipment
from equipment.sheets import load_sheet, sheet_of
from runtime.tables import Table


class Command(BaseCommand):
    help = "Load a DAM link's bit allocation, or a hump link's maintenance plan or instructions."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("link")
        parser.add_argument("sheet", choices=[s.name for k in KINDS.values() for s in k.sheets])
        parser.add_argument("file", type=Path, help="CSV or Excel")

    def handle(self, link: str, sheet: str, file: Path, **_: Any) -> None:
        equipment = Equipment.objects.filter(link__name=link).first()
        if equipment is None or sheet not in (each.name for each in equipment.kind.sheets):
            raise CommandError(f"there is no link {link!r} that takes a sheet of {sheet}")
        try:
            count, notices = load_sheet(
                equipment, sheet_of(equipment, sheet), Table(file, str(file)), None
            )
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        self.stdout.write("\n".join([*notices, f"{link}: {count} rows of {sheet} loaded"]))
