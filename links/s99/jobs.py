"""A network's ring and jobs: setting them up, and running those that are due."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User
from alarms.judge.horizon import SILENT_AFTER
from links.s99.commands import queue_for_job
from links.s99.loggers import loggers
from links.s99.models import LoggerCommand, Network
from links.s99.outcomes import SURVEY, connected_networks
from links.s99.pointers import refetch_gaps, stop_floods
from protocols.s99.commands import Ports
from runtime import clock

Kind = LoggerCommand.Kind


def network_named(name: str) -> Network:
    name = name.strip().lower()
    return Network.objects.filter(name=name).first() or Network(name=name)


def parse_ring(text: str) -> list[int]:
    ids = text.replace(",", " ").split()
    if not all(id.isdecimal() and len(id) <= 3 for id in ids):
        raise ValidationError({"ring": _("List the loggers' ids, such as 65, 66, 70.")})
    return [int(id) for id in ids]


@transaction.atomic
def save_network(network: Network, by: User | None = None) -> None:
    network.full_clean()
    if not all(0 < id < 255 for id in network.ring) or len(set(network.ring)) < len(network.ring):
        raise ValidationError({"ring": _("Give each id once, from 1 to 254.")})
    network.save()
    settings = model_to_dict(network, exclude=["id", "name"])
    audit.record(by, "network.saved", target=network.name, **settings)


def run_jobs() -> None:
    """The network's row is the lock, so that two CMUs do not both queue one command."""
    idle = {"refetch_gaps": False, "stop_floods": False, "check_minutes": 0, "set_clocks_hours": 0}
    with_jobs = Network.objects.exclude(**idle).values_list("name", flat=True)
    for name in with_jobs and connected_networks().intersection(with_jobs):
        with transaction.atomic():
            found = Network.objects.select_for_update(skip_locked=True).filter(name=name)
            if network := found.first():
                _run(network)


def _run(network: Network) -> None:
    now = clock.now()
    if network.refetch_gaps:
        refetch_gaps(network)
    if network.stop_floods:
        stop_floods(network)
    if _due(network.checked_at, network.check_minutes * clock.MINUTE):
        Network.objects.filter(pk=network.pk).update(checked_at=now)
        _check(network)
    if network.set_clocks_hours:
        _set_clocks(network)


def _due(last: int, period: int) -> bool:
    return period > 0 and not 0 <= clock.now() - last < period


def _check(network: Network) -> None:
    queue_for_job("network check", network.name, Kind.READ_TIME, "drift")
    for way in (Ports.A, Ports.B) if network.ring else ():
        queue_for_job("network check", network.name, Kind.LINK_CHECK, SURVEY, ports=way)


def _set_clocks(network: Network) -> None:
    """Each logger by itself, so that one which was cut off is set when it is heard again."""
    now, period = clock.now(), network.set_clocks_hours * clock.HOUR
    settings = LoggerCommand.objects.filter(network=network.name, purpose="clock")
    done = settings.filter(requested_at__gt=now - period).exclude(state=LoggerCommand.State.FAILED)
    tried = settings.filter(requested_at__gt=now - 10 * clock.MINUTE)
    heard = loggers(network.name).filter(station__isnull=False, heard_at__gt=now - SILENT_AFTER)
    for logger in heard.exclude(commands__in=done).exclude(commands__in=tried):
        queue_for_job("clock setting", logger, Kind.WRITE_TIME, "clock")
