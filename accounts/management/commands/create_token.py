from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from accounts import audit
from accounts.management.people_command import save_or_explain
from accounts.models import Person
from accounts.people import places_of
from accounts.roles import ROLE_NAMES, Role
from accounts.tokens import MOST_DAYS, issue_token
from runtime import clock


class Command(BaseCommand):
    help = "Print an API token for a program. By default it may read every station."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="the program that will use it")
        parser.add_argument("--station", action="append", default=[], help="may be repeated")
        parser.add_argument("--role", choices=ROLE_NAMES, help="let it write too, in this role")
        parser.add_argument("--days", type=int, help="let it expire after this many days")

    @transaction.atomic
    def handle(self, *args: Any, name: str, station: list[str], **options: Any) -> None:
        days = options["days"]
        if days is not None and not 1 <= days <= MOST_DAYS:
            raise CommandError(f"--days must be from 1 to {MOST_DAYS}.")
        role = Role.named(options["role"] or "viewer")
        # Each token has an account of its own, so that it outlives whoever made it.
        program = save_or_explain(
            Person(name=name, designation="API client"),
            {"role": role, "everywhere": not station, "stations": station},
        )
        _, secret = issue_token(
            program,
            name,
            role=role,
            read_only=role is Role.VIEWER,
            stations=places_of(program)["stations"],
            expires=clock.now() + days * clock.DAY if days else None,
        )
        audit.record(None, "token.created", target=name, role=role.slug)
        self.stdout.write(secret)
