"""Walks every page and API route, present and future, as those who have no business there."""

import re

import pytest
from django.db import transaction
from django.test import Client
from django.urls import Resolver404, URLResolver, get_resolver, resolve

from accounts.models import AuditEntry
from tests.api.conftest import HUSH

PUBLIC = {
    "/first-start/",
    "/login/", "/healthz", "/readyz", "/language/", "/language/<slug:language>/phrases.js",
    "/app/", "/app/manifest.webmanifest", "/app/worker.js",
    "/api/v1/auth/otp/", "/api/v1/auth/verify/", "/api/v1/schema/",
}  # fmt: skip
# Their places name a kind of thing, not a thing at a station.
SAME_FOR_ALL = re.compile(r"/reports/<slug:kind>/$|^/language/")
# What a viewer may change: only what is their own.
OWN_AFFAIRS = {
    "logout",
    "token.created",
    "notification.tested",
    "report.subscribed",
    "report.unsubscribed",
}


def _walk(patterns, prefix="/"):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            yield from _walk(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield prefix + str(entry.pattern), entry.callback


def routes():
    """Each route, with the methods that it may answer."""
    for route, view in _walk(get_resolver().url_patterns):
        api = getattr(view, "cls", None)
        writes = [m for m in ("post", "put", "patch", "delete") if hasattr(api, m)]
        yield route, ["get"] * hasattr(api, "get") + writes if api else ["get", "post"]


class Visitor:
    """Asks with every field that a route might want, all naming XKR, and then undoes it."""

    def __init__(self, railway, person=None):
        self.railway, self.client = railway, Client()
        if person:
            self.client.force_login(person)
        self.cookies = self.client.cookies.output(header="", attrs=[], sep=";")
        self.body = {
            "station": "XKR", "stations": ["XKR"], "ids": railway.named["alarms"], "gear": "101",
            "network": railway.named["network"][0], "logger": railway.named["loggers"][0],
            "name": "x", "text": "x", "reason": "x", "key": "x", "minutes": 5, "verdict": "true",
            "action": "attend", "kind": "read_time", "command": "read_time", "confirm": True,
        }  # fmt: skip

    def paths(self, route):
        return [path for path in self.railway.paths(route) if _leads_to(path, route)]

    def ask(self, method, path, query=""):
        """The status, the content, and what the request put in the audit trail."""
        as_json = {"content_type": "application/json"} if path.startswith("/api/") else {}
        body = {} if method == "get" else {"data": self.body, **as_json}
        with transaction.atomic():
            before = AuditEntry.objects.count()
            response = getattr(self.client, method)(path + query, **body, HTTP_COOKIE=self.cookies)
            content = response.getvalue().decode(errors="replace")
            done = list(AuditEntry.objects.order_by("id")[before:])
            transaction.set_rollback(True)
        return response, content, done


def _leads_to(path, route):
    try:
        return "/" + resolve(path).route == route
    except Resolver404:
        return False


pytestmark = pytest.mark.usefixtures("no_network")


def test_a_stranger_gets_only_what_is_public(railway):
    stranger, admitted = Visitor(railway), set()
    for route, methods in routes():
        for method in methods:
            response, content, _ = stranger.ask(method, stranger.paths(route)[0])
            sent_to_login = response.get("Location", "").startswith("/login/")
            if not (response.status_code == 401 or sent_to_login):
                admitted.add(route)
            assert HUSH not in content or HUSH in response.request["PATH_INFO"], route
    assert admitted == PUBLIC


def test_the_user_of_another_station_sees_and_changes_nothing(railway, outsider, administrator):
    visitor, insider, faults = Visitor(railway, outsider), Visitor(railway, administrator), []
    for route, methods in routes():
        if route in PUBLIC:
            continue
        names_something = "<" in route and not SAME_FOR_ALL.search(route)
        paths = visitor.paths(route)
        if names_something and not _any_is_there(insider, methods, paths):
            faults.append(f"{route} names nothing in `railway`, so a 404 would prove nothing")
        for method, path, query in _requests(methods, paths, names_something):
            response, content, done = visitor.ask(method, path, query)
            if names_something and response.status_code not in (403, 404, 405):
                faults.append(f"{method} {path} answers {response.status_code}")
            secrets = ["Kaveri", "101NWKR"] + [HUSH] * (HUSH not in path)
            if response.status_code == 200 and not query and method == "get":
                secrets.append('"XKR"')
            faults += [f"{method} {path}{query} shows {s}" for s in secrets if s in content]
            faults += [f"{method} {path} did {e}" for e in done if e.action not in OWN_AFFAIRS]
    assert not faults, "\n".join(faults)


def test_a_viewer_changes_nothing(railway, viewer):
    visitor, faults = Visitor(railway, viewer), []
    for route, methods in routes():
        for method in set(methods) - {"get"} if route not in PUBLIC else ():
            for path in visitor.paths(route):
                done = visitor.ask(method, path)[2]
                faults += [f"{method} {path} did {e}" for e in done if e.action not in OWN_AFFAIRS]
    assert not faults, "\n".join(faults)


def _any_is_there(insider, methods, paths):
    statuses = (insider.ask(method, path)[0].status_code for method in methods for path in paths)
    return any(status not in (403, 404, 405) for status in statuses)


def _requests(methods, paths, names_something):
    for method in methods:
        for path in paths:
            yield method, path, ""
            if method == "get" and not names_something:
                yield method, path, "?station=XKR"
