"""Whose certificates are believed."""

import ssl
import threading
from functools import cache

import certifi
from django.utils.translation import gettext_noop

NOT_TRUSTED = gettext_noop("its TLS certificate was not accepted")

_loading = threading.Lock()


def trusting() -> ssl.SSLContext:
    """The system's authorities, a railway's own among them, and certifi's.

    Windows fetches a public authority only when one of its own programs first needs it.
    """
    with _loading:  # or a courier's hundred threads would each read them, for the first message
        return _context()


@cache
def _context() -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context
