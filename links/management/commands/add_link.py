from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError

from links.models import Link
from links.registry import protocols
from links.setup import parse_options, save_link
from stations.models import Station


class Command(BaseCommand):
    help = "Add a link, or replace the one of that name. A running CMU takes it up by itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--protocol", required=True, choices=list(protocols()))
        parser.add_argument("--network", default="", help="by default, the link's name")
        parser.add_argument(
            "--url",
            required=True,
            help="tcp-listen://HOST:PORT, tcp://HOST:PORT or serial://DEVICE",
        )
        parser.add_argument("--station", metavar="CODE", help="for equipment other than loggers")
        parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE")
        parser.add_argument(
            "--allow", action="append", default=[], metavar="ADDRESS", help="who may connect"
        )
        parser.add_argument("--host", default="", help="run it on this gateway only")

    def handle(self, name: str, **given: Any) -> None:
        link = Link.objects.filter(name=name).first() or Link(name=name)
        verb = "replaced" if link.pk else "added"
        link.protocol, link.network, link.url = given["protocol"], given["network"], given["url"]
        link.allowed, link.host, link.enabled = given["allow"], given["host"], True
        try:
            code = given["station"]
            link.station = Station.objects.get(code=code.upper()) if code else None
            link.options = parse_options(given["option"])
            save_link(link)
        except Station.DoesNotExist:
            raise CommandError(f"there is no station {code!r}; load its file first") from None
        except ValueError as error:
            raise CommandError(error) from None
        except ValidationError as error:
            faults = (f"{field}: {' '.join(texts)}" for field, texts in error.message_dict.items())
            raise CommandError("\n".join(faults)) from None
        self.stdout.write(f"Link {link.name} {verb}: {link.protocol} on {link.url}")
