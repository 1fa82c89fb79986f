"""What a railway says once, for all its stations: how it names relays and heads its tables."""

from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_everywhere
from accounts.roles import Role
from imports.drafting.headings import IGNORED, MEANINGS, heading_key
from imports.drafting.patterns import MAX_PATTERNS, Written
from imports.models import ColumnMeaning, NamingPattern
from stations.naming import NamePattern


def written_patterns() -> list[Written]:
    return [Written(*row) for row in NamingPattern.objects.values_list(*Written._fields)]


def kept_patterns() -> list[NamePattern]:
    return [written.checked() for written in written_patterns()]


@transaction.atomic
def keep_patterns(user: User, patterns: Sequence[Written]) -> None:
    """In place of those kept so far. Stations that exist are not changed."""
    require_everywhere(user, Role.ENGINEER)
    if len(patterns) > MAX_PATTERNS:
        raise ValidationError(_("There may be up to %(most)d patterns.") % {"most": MAX_PATTERNS})
    try:
        for written in patterns:
            written.checked()
    except ValueError as error:
        raise ValidationError(str(error)) from None
    if list(patterns) != written_patterns():
        NamingPattern.objects.all().delete()
        NamingPattern.objects.bulk_create(NamingPattern(**one._asdict()) for one in patterns)
        audit.record(user, "naming.changed", patterns=[list(one) for one in patterns])


def kept_meanings() -> dict[str, str]:
    return dict(ColumnMeaning.objects.values_list("key", "meaning"))


@transaction.atomic
def keep_meanings(user: User, meanings: Mapping[str, str]) -> None:
    """By heading. Anything that is not a meaning forgets the heading."""
    require_everywhere(user, Role.ENGINEER)
    for heading, meaning in meanings.items():
        key = heading_key(heading)
        if key and meaning in (*MEANINGS, IGNORED):
            kept = {"heading": heading[:100], "meaning": meaning}
            ColumnMeaning.objects.update_or_create(key=key, defaults=kept)
        else:
            ColumnMeaning.objects.filter(key=key).delete()
    if meanings:
        audit.record(user, "headings.changed", meanings=dict(meanings))
