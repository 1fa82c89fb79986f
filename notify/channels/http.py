"""What the channels that speak HTTP have in common."""

import socket
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from functools import lru_cache
from typing import Any
from urllib.parse import SplitResult, urlsplit

import requests
import urllib3
from django.utils.translation import gettext_noop
from requests.utils import get_auth_from_url, get_environ_proxies, select_proxy

from notify import conf
from notify.channels.envelope import Outlook, UndeliveredError
from notify.channels.tls import NOT_TRUSTED, trusting
from notify.destinations import check_webhook_address
from runtime import clock

LONGEST_ANSWER = 4096
_MOST_CONNECTIONS = 100
_LONGEST_WAIT_SECONDS = 3600
# Any other refusal, such as a wrong password or no credit, may be mended before the next attempt.
_HOPELESS = {400, 413, 414, 422}


def request(
    method: str,
    url: str,
    headers: Mapping[str, str],
    body: bytes | None = None,
    *,
    checked: bool = False,
    direct: bool = False,
) -> str:
    """The start of a 2xx answer. Redirects are not followed: they lead to unchecked addresses.

    A user's address is `checked`: it may stand for a private one only if the site has listed that.
    A `direct` request passes by the site's proxy.
    """
    parts = urlsplit(url)
    pool = _pool(f"{parts.scheme}://{parts.netloc}")
    headers = {**_password(url, "basic_auth"), **headers}
    if not checked or (isinstance(pool, urllib3.ProxyManager) and not direct):
        return _exchange(pool, method, url, headers, body)
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    failure = UndeliveredError(gettext_noop("its name has no address"))
    for address in _permitted_addresses(parts):
        try:
            with _pinned(parts, address) as pinned:
                return _exchange(pinned, method, target, {"Host": parts.netloc, **headers}, body)
        except UnreachableError as error:
            failure = error
    raise failure


def _exchange(
    pool: urllib3.PoolManager | urllib3.HTTPConnectionPool,
    method: str,
    url: str,
    headers: Mapping[str, str],
    body: bytes | None,
) -> str:
    try:
        response = pool.urlopen(
            method,
            url,
            headers=headers,
            body=body,
            timeout=conf.timeout_seconds(),
            redirect=False,
            retries=False,
            preload_content=False,
        )
        content = response.read(LONGEST_ANSWER)
    except urllib3.exceptions.HTTPError as error:
        raise unreachable(error) from None
    if len(content) == LONGEST_ANSWER:
        response.close()
    response.release_conn()
    answer = content.decode(errors="replace")
    if not 200 <= response.status < 300:
        raise refused(response.status, response.headers, answer)
    return answer


def _permitted_addresses(url: SplitResult) -> list[str]:
    try:
        found = socket.getaddrinfo(url.hostname, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return []
    permitted, refusal = [], None
    for address in dict.fromkeys(str(entry[4][0]) for entry in found):
        try:
            check_webhook_address(address)
            permitted.append(address)
        except ValueError as error:
            refusal = error
    if refusal and not permitted:
        raise UndeliveredError(str(refusal), Outlook.HOPELESS)
    return permitted


def _pinned(url: SplitResult, address: str) -> urllib3.HTTPConnectionPool:
    """To the address that was checked: a second look-up of the name could give another."""
    if url.scheme == "http":
        return urllib3.HTTPConnectionPool(address, url.port or 80)
    return urllib3.HTTPSConnectionPool(
        address, url.port or 443, server_hostname=url.hostname, ssl_context=trusting()
    )


class UnreachableError(UndeliveredError):
    pass


def unreachable(error: Exception) -> UndeliveredError:
    # Not the error's own text, which quotes the address and whatever secrets are in it.
    if isinstance(error, requests.exceptions.SSLError | urllib3.exceptions.SSLError):
        return UnreachableError(NOT_TRUSTED)
    if isinstance(error, requests.Timeout | urllib3.exceptions.ReadTimeoutError):
        return UnreachableError(gettext_noop("no answer in time"))
    return UnreachableError(gettext_noop("could not connect"))


class RefusedError(UndeliveredError):
    status = 0
    answer = ""
    """Not in its text: only the channel knows what in it is fit to show."""


def refused(status: int, headers: Mapping[str, str], answer: str = "") -> RefusedError:
    outlook = Outlook.HOPELESS if status in _HOPELESS else Outlook.RETRY
    reason = gettext_noop("answered HTTP")
    error = RefusedError(f"{reason} {status}", outlook, retry_after(headers))
    error.status, error.answer = status, answer
    return error


def retry_after(headers: Mapping[str, str]) -> int:
    """Seconds to wait, from a number or a date (RFC 9110 §10.2.3); 0 if neither."""
    text = headers.get("Retry-After", "")
    try:
        seconds = int(text)
    except ValueError:
        try:
            seconds = (clock.from_datetime(parsedate_to_datetime(text)) - clock.now()) // 1000
        except (ValueError, TypeError, OverflowError):
            return 0
    return min(max(seconds, 0), _LONGEST_WAIT_SECONDS)


@lru_cache(maxsize=64)
def _pool(origin: str) -> urllib3.PoolManager:
    """Searching the environment for a proxy takes longer than a request, so it is done once."""
    proxy = select_proxy(origin, get_environ_proxies(origin))
    if not proxy:
        return urllib3.PoolManager(maxsize=_MOST_CONNECTIONS, ssl_context=trusting())
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    password = _password(proxy, "proxy_basic_auth")
    return urllib3.ProxyManager(
        proxy, proxy_headers=password, maxsize=_MOST_CONNECTIONS, ssl_context=trusting()
    )


def _password(url: str, header: str) -> dict[str, str]:
    name, password = get_auth_from_url(url)
    given: dict[str, Any] = {header: f"{name}:{password}"}
    return urllib3.make_headers(**given) if name else {}
