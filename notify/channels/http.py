"""What the channels that speak HTTP have in common."""

from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from functools import cache
from http.cookiejar import DefaultCookiePolicy

import requests
import urllib3
from requests.adapters import HTTPAdapter

from notify import conf
from notify.channels.envelope import Outlook, UndeliveredError
from runtime import clock

LONGEST_ANSWER = 4096
_LONGEST_WAIT_SECONDS = 3600
# Any other refusal, such as a wrong password or no credit, may be mended before the next attempt.
_HOPELESS = {400, 413, 414, 422}


def request(method: str, url: str, headers: Mapping[str, str], body: bytes | None = None) -> str:
    """The start of a 2xx answer. Redirects are not followed: they lead to unchecked addresses."""
    try:
        with _session().request(
            method,
            url,
            headers=headers,
            data=body,
            timeout=conf.timeout_seconds(),
            allow_redirects=False,
            stream=True,
        ) as response:
            answer = response.raw.read(LONGEST_ANSWER, decode_content=True)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise unreachable(error) from None
    if not 200 <= response.status_code < 300:
        raise refused(response.status_code, response.headers)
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


@cache
def _session() -> requests.Session:
    session = requests.Session()
    session.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(pool_maxsize=64))
    return session
