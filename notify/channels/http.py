"""What the channels that speak HTTP have in common."""

from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3
from requests.utils import get_auth_from_url, get_environ_proxies, select_proxy

from notify import conf
from notify.channels.envelope import Outlook, UndeliveredError
from runtime import clock

LONGEST_ANSWER = 4096
_MOST_CONNECTIONS = 100
_LONGEST_WAIT_SECONDS = 3600
# Any other refusal, such as a wrong password or no credit, may be mended before the next attempt.
_HOPELESS = {400, 413, 414, 422}


def request(method: str, url: str, headers: Mapping[str, str], body: bytes | None = None) -> str:
    """The start of a 2xx answer. Redirects are not followed: they lead to unchecked addresses."""
    parts = urlsplit(url)
    try:
        response = _pool(f"{parts.scheme}://{parts.netloc}").urlopen(
            method,
            url,
            headers={**_password(url, "basic_auth"), **headers},
            body=body,
            timeout=conf.timeout_seconds(),
            redirect=False,
            retries=False,
            preload_content=False,
        )
        answer = response.read(LONGEST_ANSWER)
    except urllib3.exceptions.HTTPError as error:
        raise unreachable(error) from None
    if len(answer) == LONGEST_ANSWER:
        response.close()
    response.release_conn()
    if not 200 <= response.status < 300:
        raise refused(response.status, response.headers)
    return answer.decode(errors="replace")


def unreachable(error: Exception) -> UndeliveredError:
    # Not the error's own text, which quotes the address and whatever secrets are in it.
    if isinstance(error, requests.exceptions.SSLError | urllib3.exceptions.SSLError):
        return UndeliveredError("its TLS certificate was not accepted")
    timed_out = isinstance(error, requests.Timeout | urllib3.exceptions.ReadTimeoutError)
    return UndeliveredError("no answer in time" if timed_out else "could not connect")


class RefusedError(UndeliveredError):
    status = 0


def refused(status: int, headers: Mapping[str, str]) -> RefusedError:
    outlook = Outlook.HOPELESS if status in _HOPELESS else Outlook.RETRY
    error = RefusedError(f"answered HTTP {status}", outlook, retry_after(headers))
    error.status = status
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
        return urllib3.PoolManager(maxsize=_MOST_CONNECTIONS)
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    password = _password(proxy, "proxy_basic_auth")
    return urllib3.ProxyManager(proxy, proxy_headers=password, maxsize=_MOST_CONNECTIONS)


def _password(url: str, header: str) -> dict[str, str]:
    name, password = get_auth_from_url(url)
    given: dict[str, Any] = {header: f"{name}:{password}"}
    return urllib3.make_headers(**given) if name else {}
