"""What the commands that add people have in common."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError

from accounts.models import Person
from accounts.people import save_person


def save_or_explain(person: Person, changes: Mapping[str, Any]) -> Person:
    try:
        return save_person(person, changes, by=None)
    except ValidationError as error:
        raise CommandError(" ".join(error.messages)) from None
