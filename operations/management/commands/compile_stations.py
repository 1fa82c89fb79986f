from typing import Any

from django.core.management.base import BaseCommand

from alarms.judge.compiled import compile_ahead
from stations.models import Station


class Command(BaseCommand):
    help = "Compile every station's rules now, so that the CMU need not when it starts."

    def handle(self, **_: Any) -> None:
        stations = Station.objects.all()
        for station in stations:
            compile_ahead(station)
        self.stdout.write(f"The rules of {len(stations)} station(s) are compiled.")
