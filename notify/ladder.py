"""The escalation ladder: who is told of an alarm, how, and after how long."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_everywhere
from accounts.roles import Role
from notify.models import Rung, Way

MOST_RUNGS = 200
MOST_MINUTES = 24 * 60


def rungs() -> list[Rung]:
    """Lowest first. A site that has stored none has the standard ladder, never silence."""
    return list(Rung.objects.select_related("person", "station")) or [
        Rung(minutes=0, role=Role.MAINTAINER),
        Rung(minutes=0, role=Role.ENGINEER, category="safety"),
        Rung(minutes=0, role=Role.ADMINISTRATOR, category="system"),
        # A push service takes a message for a phone that has no data, so its word is not enough.
        Rung(minutes=5, role=Role.MAINTAINER, way=Way.SMS),
        Rung(minutes=10, role=Role.ENGINEER),
        Rung(minutes=30, role=Role.ADMINISTRATOR),
    ]


@transaction.atomic
def replace_ladder(new: Sequence[Rung], by: User) -> None:
    require_everywhere(by, Role.ADMINISTRATOR)
    for number, rung in enumerate(new, 1):
        if (rung.role is None) == (rung.person is None):
            message = _("Rung %(n)s must name either a role or a person.")
            raise ValidationError(message % {"n": number})
    Rung.objects.all().delete()
    Rung.objects.bulk_create(new)
    audit.record(by, "ladder.changed", rungs=[str(rung) for rung in new])
