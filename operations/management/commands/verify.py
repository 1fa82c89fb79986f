from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from operations.arguments import station_named
from operations.evidence.sealing import seal
from operations.evidence.verifying import verify
from stations.models import Station


class Command(BaseCommand):
    help = "Seal new events, then check every event against its station's hash chain."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("codes", nargs="*", metavar="CODE", help="by default, every station")
        parser.add_argument("--head", default="", help="a hash that one station's chain must hold")

    def handle(self, codes: list[str], head: str, **_: Any) -> None:
        if head and len(codes) != 1:
            raise CommandError("--head goes with one station")
        faulty = []
        for station in [station_named(code) for code in codes] or Station.objects.all():
            seal(station)
            verdict = verify(station, head.lower())
            outcome = "NOT INTACT" if verdict.faults else "intact"
            self.stdout.write(
                f"{station.code}: {outcome}; {verdict.events:,} events under {verdict.seals:,} "
                f"seals; head {verdict.head}"
            )
            for fault in verdict.faults:
                self.stdout.write(f"  {fault}")
            faulty += [station.code] if verdict.faults else []
        if faulty:
            raise CommandError(f"The record has been changed at {', '.join(faulty)}")
