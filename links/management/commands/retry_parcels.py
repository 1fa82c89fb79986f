from typing import Any

from django.core.management.base import BaseCommand

from links.set_aside import retry_parcels


class Command(BaseCommand):
    help = "Put the batches that were set aside back in the inbox, once their cause is mended."

    def handle(self, **_: Any) -> None:
        self.stdout.write(f"{retry_parcels()} batch(es) will be tried again")
