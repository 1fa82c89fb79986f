"""Whose certificates are believed."""

import ssl
from functools import cache

import certifi
from django.utils.translation import gettext_noop

NOT_TRUSTED = gettext_noop("its TLS certificate was not accepted")


@cache
def trusting() -> ssl.SSLContext:
    """The system's authorities, a railway's own among them, and certifi's.

    Windows fetches a public authority only when one of its own programs first needs it.
    """
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context
