import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from links.registry import protocols
from links.setup import parse_options

MAX_CAPTURE_BYTES = 256 * 2**20


class Command(BaseCommand):
    help = "Print a raw capture as JSON lines, one a frame. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("protocol", choices=list(protocols()))
        parser.add_argument("file", type=Path)
        parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE")

    def handle(self, protocol: str, file: Path, option: list[str], **_: Any) -> None:
        try:
            with file.open("rb") as opened:
                capture = opened.read(MAX_CAPTURE_BYTES + 1)
            if len(capture) > MAX_CAPTURE_BYTES:
                raise CommandError(f"{file}: larger than {MAX_CAPTURE_BYTES // 2**20} MB; split it")
            frames = protocols()[protocol].decode(capture, parse_options(option))
            for frame in frames:
                self.stdout.write(json.dumps(frame))
        except BrokenPipeError:
            pass  # piped into `head`
        except OSError as error:
            raise CommandError(f"{file}: {error.strerror}") from None
        except ValueError as error:
            raise CommandError(error) from None
