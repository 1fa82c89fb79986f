import json
import platform
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from cmu.doctor.machine import machine_notes
from cmu.doctor.site import site_notes
from cmu.doctor.software import installed_software, software_notes


class Command(BaseCommand):
    help = "List the installed software, and say what is wrong and how to mend it."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", dest="as_json")

    def handle(self, as_json: bool, **_: Any) -> None:
        software = installed_software()
        notes = [*software_notes(software), *machine_notes(), *site_notes()]
        if as_json:
            report = {
                "system": platform.platform(),
                "software": [each._asdict() for each in software],
                "notes": [note._asdict() for note in notes],
            }
            self.stdout.write(json.dumps(report, indent=1))
        else:
            self.stdout.write(f"Software on {platform.node()}, {platform.platform()}\n\n")
            for each in software:
                self.stdout.write(f"{each.name:<28} {each.version:<18} {each.checksum}")
            self.stdout.write("")
            for note in notes:
                self.stdout.write(f"{note.level.upper():<8} {note.subject}: {note.text}")
                if note.remedy:
                    self.stdout.write(f"{'':<8} -> {note.remedy}")
        if faults := sum(note.level == "fault" for note in notes):
            raise CommandError(f"{faults} to mend")
