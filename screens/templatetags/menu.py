"""The top bar's menu, gathered from every app's `urls.MENU` and grouped by each entry's order."""

from typing import NamedTuple

from django import template
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import User, has_role
from accounts.roles import Role
from runtime.discovery import app_modules

register = template.Library()

_GROUPS = (
    ("", range(20)),
    (_("History"), range(20, 40)),
    (_("Field"), range(40, 60)),
    (_("Set up"), range(60, 80)),
    (_("Administration"), range(80, 100)),
)
_OWN = range(100, 1000)


class _Link(NamedTuple):
    label: str
    url: str
    current: bool


class _Group(NamedTuple):
    label: str
    links: list[_Link]


@register.simple_tag(takes_context=True)
def menu_groups(context: template.Context) -> list[_Group]:
    groups = (_Group(str(label), _links(context.get("request"), band)) for label, band in _GROUPS)
    return [group for group in groups if group.links]


@register.simple_tag(takes_context=True)
def own_links(context: template.Context) -> list[_Link]:
    """The entries under the user's own name."""
    return _links(context.get("request"), _OWN)


@register.filter
def may_acknowledge(user: User) -> bool:
    return has_role(user, Role.MAINTAINER)


def _links(request: HttpRequest | None, band: range) -> list[_Link]:
    user = getattr(request, "user", None)  # an error page may be drawn before anyone is known
    if request is None or user is None or not user.is_authenticated:
        return []
    entries = [entry for urls in app_modules("urls") for entry in getattr(urls, "MENU", ())]
    return [
        _Link(str(entry.label), url := reverse(entry.url_name), url == request.path)
        for entry in sorted(entries, key=lambda entry: entry.order)
        if entry.order in band and has_role(user, Role.named(entry.role))
    ]
