import secrets
import sys
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from accounts.management.people_command import save_or_explain
from accounts.models import Person
from accounts.roles import Role


class Command(BaseCommand):
    help = (
        "Make an administrator of all stations and print a new password for them. "
        "For an existing username, this is the way back in."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--password-stdin", action="store_true", help="read the password from standard input"
        )

    def handle(self, *args: Any, username: str, password_stdin: bool, **options: Any) -> None:
        chosen = sys.stdin.readline().rstrip("\r\n") if password_stdin else ""
        password = chosen or secrets.token_urlsafe(12)
        person = Person.objects.filter(username__iexact=username).first()
        person = save_or_explain(
            person or Person(username=username, name=username),
            {
                "role": Role.ADMINISTRATOR,
                "everywhere": True,
                "is_active": True,
                "password": password,
            },
        )
        self.stdout.write(f"Username: {person.username}")
        if not chosen:
            self.stdout.write(f"Password: {password}")
