from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from accounts.management.people_command import save_or_explain
from accounts.mobiles import normalise_mobile
from accounts.models import Person
from accounts.people import PLACES, places_of
from accounts.roles import ROLE_NAMES, Role


class Command(BaseCommand):
    help = "Authorise a mobile number. Run again, it adds to that person's stations."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--mobile", required=True, metavar="NUMBER")
        for key, level in PLACES.items():
            parser.add_argument(
                f"--{level}", dest=key, action="append", default=[], help="may be repeated"
            )
        parser.add_argument("--all-stations", action="store_true")
        parser.add_argument("--role", choices=ROLE_NAMES, help="maintainer unless given")
        parser.add_argument("--email")
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), help="of messages")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            mobile = normalise_mobile(options["mobile"])
        except ValueError as error:
            raise CommandError(error) from None
        person = Person.objects.filter(mobile=mobile).first()
        if person is None:
            person = Person(name=options["name"], mobile=mobile, role=Role.MAINTAINER)
        elif person.name.casefold() != options["name"].casefold():
            raise CommandError(f"{mobile} already belongs to {person.name}.")

        places = {key: held + options[key] for key, held in places_of(person).items()}
        everywhere = person.everywhere or options["all_stations"]
        if not everywhere and not any(places.values()):
            raise CommandError("Give --station, --section, --division or --all-stations.")
        role = Role.named(options["role"]) if options["role"] else Role(person.role)
        given = {key: options[key] for key in ("email", "language") if options[key]}
        save_or_explain(
            person,
            {**places, **given, "everywhere": everywhere, "role": role, "is_active": True},
        )
        self.stdout.write(f"{person.name} ({role.slug}) can log in with {mobile}.")
