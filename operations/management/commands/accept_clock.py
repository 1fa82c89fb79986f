from typing import Any

from django.core.management.base import BaseCommand

from operations.health.clocks import accept_step
from runtime import clock


class Command(BaseCommand):
    help = "Have the CMU follow a step of this host's clock, which it has so far refused."

    def handle(self, **_: Any) -> None:
        if clock.STEADY.held_step():
            accept_step("command line")
            self.stdout.write(f"The CMU's time is now {clock.to_iso(clock.now())}.")
        else:
            self.stdout.write("The CMU already keeps the time of this host's clock.")
