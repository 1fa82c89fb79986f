"""What the gateways can vouch for, read from the database."""

from django.db.models import Min

from alarms.judge import Hearing
from links.models import Connection, Gateway
from runtime import clock

GATEWAY_GONE_AFTER = 10 * clock.SECOND


def current_hearing() -> Hearing:
    """Read this before the inbox: all that it vouches for is then either there or stored."""
    now = clock.now()
    seen = now - GATEWAY_GONE_AFTER
    since = Gateway.objects.filter(seen_at__gt=seen).aggregate(t=Min("started_at"))["t"]
    open_ = Connection.objects.filter(gateway__seen_at__gt=seen)
    return Hearing(now, since, dict(open_.values_list("pk", "gateway__seen_at")))
