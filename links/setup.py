"""Checking and saving a link. Gateways notice the change by themselves."""

from collections.abc import Iterable
from ipaddress import ip_network

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict

from accounts import audit
from accounts.access import User
from accounts.roles import Role
from links.addresses import TcpAddress, parse_address
from links.models import MASK, Link
from links.registry import protocols
from stations.loading import adopt
from stations.models import Source
from stations.store import locked

SET_UP_ROLE = Role.ENGINEER


def save_link(link: Link, by: User | None = None) -> None:
    """Raises ValidationError, naming each field that is wrong."""
    link.network = (link.network or link.name).strip().lower()
    _keep_password(link)
    link.full_clean()
    protocol = protocols().get(link.protocol)
    if protocol is None:
        raise ValidationError({"protocol": f"must be one of {', '.join(protocols())}"})
    checks = {
        "url": lambda: _check_url(link),
        "options": lambda: protocol.check_options(link.options),
        "allowed": lambda: [ip_network(subnet, strict=False) for subnet in link.allowed],
    }
    errors = {}
    for field, check in checks.items():
        try:
            check()  # type: ignore[no-untyped-call]
        except ValueError as error:
            errors[field] = str(error)
    if link.station and link.protocol == "s99":
        errors["station"] = "loggers are given to stations by the station files"
    if errors:
        raise ValidationError(errors)
    with transaction.atomic():
        link.save()
        _hand_over_equipment(link)
        settings = model_to_dict(link, exclude=["id", "name", "station"])
        settings["options"] = link.shown_options
        audit.record(by, "link.saved", station=link.station, target=link.name, **settings)


@transaction.atomic
def remove_link(link: Link, by: User | None = None) -> None:
    """Its events stay, and so does anything of it that is still in the inbox."""
    audit.record(by, "link.removed", station=link.station, target=link.name, url=link.url)
    link.delete()


def parse_options(pairs: Iterable[str]) -> dict[str, str]:
    options = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise ValueError(f"an option is written NAME=VALUE, not {pair!r}")
        options[name.strip()] = value
    return options


def _keep_password(link: Link) -> None:
    """A form or client that sends back the mask it was shown means no change."""
    if link.options.get("password") == MASK and (old := Link.objects.filter(pk=link.pk).first()):
        link.options["password"] = old.options.get("password", "")


def _check_url(link: Link) -> None:
    address = parse_address(link.url)
    if isinstance(address, TcpAddress) and not address.listen:
        return
    for other in Link.objects.filter(url=link.url, enabled=True).exclude(pk=link.pk):
        if link.enabled and (link.host == other.host or "" in (link.host, other.host)):
            raise ValueError(f"link {other.name!r} uses {link.url} already")


def _hand_over_equipment(link: Link) -> None:
    """Equipment heard before the link had a station joins it now, with its history."""
    if link.station_id:
        with locked(link.station_id) as station:
            strays = Source.objects.filter(
                protocol=link.protocol, network=link.network, station=None
            )
            for source in strays:
                adopt(station, source)
