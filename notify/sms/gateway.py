"""How one SMS gateway is asked to send, and what its answers mean. No I/O."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from accounts.conf import COUNTRY_CODE
from notify.sms import gsm

MOST_VARIABLES = 5
PLACES = (
    "to", "digits", "national", "text", "hex", "unicode", "parts", "key", "entity_id",
    "template_id", *(f"var{n}" for n in range(1, MOST_VARIABLES + 1)),
)  # fmt: skip
# {unicode:U|N} gives the gateway's own words for a text that needs Unicode, and one that does not.
_PLACE = re.compile(rf"\{{(?:({'|'.join(PLACES)})|unicode:(\w*)\|(\w*))\}}")
_BAD_NEWS = re.compile(
    r"\W*(err\b|error|fail|invalid|reject|denied|unauthori[sz]ed|insufficient|false\b)", re.I
)
_VERDICTS = ("status", "type", "result", "success", "return")
_EXPLANATIONS = re.compile(r"message|msg|reason|desc|detail|error", re.I)
_LONGEST_REASON = 120


class Sms(NamedTuple):
    text: str
    template_id: str = ""
    variables: tuple[str, ...] = ()


class Request(NamedTuple):
    method: str
    url: str
    headers: dict[str, str]
    body: bytes | None


@dataclass(frozen=True)
class Gateway:
    url: str
    method: str = "get"
    """Or `form` or `json`, which are POSTs."""
    body: str = ""
    """JSON, or lines of `name=value`."""
    headers: str = ""
    """Lines of `Name: value`."""
    key: str = field(default="", repr=False)
    accepted: str = ""
    entity_id: str = ""
    checked: bool = False
    """A user gave the address, so it may not be a private one that the site has not listed."""

    def uses(self, place: str) -> bool:
        return f"{{{place}}}" in f"{self.url} {self.headers} {self.body}"

    @property
    def wants_templates(self) -> bool:
        return bool(self.entity_id) or self.uses("template_id") or self.uses("var1")

    def request(self, number: str, sms: Sms) -> Request:
        values = self._values(number, sms)

        def fill(text: str, escape: Callable[[str], str] = str) -> str:
            def value(place: re.Match[str]) -> str:
                return values[place[1]] if place[1] else place[2 if values["unicode"] == "1" else 3]

            return _PLACE.sub(lambda place: escape(value(place)), text)

        url = fill(self.url, lambda text: quote(text, safe=""))
        headers = {
            name: fill(value, lambda text: re.sub(r"[^ -~]", "?", text))
            for name, value in pairs(self.headers, ":")
        }
        if self.method == "get":
            return Request("GET", url, headers, None)
        if self.method == "json":
            kind, body = "json", fill(self.body, lambda text: json.dumps(text)[1:-1])
        else:
            fields = [(name, fill(value)) for name, value in pairs(self.body, "=")]
            kind, body = "x-www-form-urlencoded", urlencode(fields)
        if "content-type" not in map(str.lower, headers):
            headers["Content-Type"] = f"application/{kind}"
        return Request("POST", url, headers, body.encode())

    def took_it(self, answer: str) -> bool:
        """Of an answer with status 2xx, which most gateways also give to what they refuse."""
        if self.accepted:
            return self.accepted in answer
        try:
            parsed = json.loads(answer)
        except (ValueError, RecursionError):
            parsed = re.sub(r"<[^<>]*>", " ", answer)
        if isinstance(parsed, str):
            return not _BAD_NEWS.match(parsed)
        return not any(_is_refusal(name, value) for name, value in _fields(parsed))

    def reason(self, answer: str) -> str:
        """The gateway's own words, fit to show: without any key, number or login code."""
        try:
            said = [v for n, v in _fields(json.loads(answer)) if not n or _EXPLANATIONS.search(n)]
            answer = "; ".join(value for value in said if isinstance(value, str)) or answer
        except (ValueError, RecursionError):
            answer = re.sub(r"<[^<>]*>", " ", answer)
        for secret in sorted(self._secrets(), key=len, reverse=True):
            answer = answer.replace(secret, "***").replace(quote(secret, safe=""), "***")
        words = re.sub(r"\d{6,}", "***", " ".join(answer.strip('"').split()))
        return "".join(filter(str.isprintable, words))[:_LONGEST_REASON]

    def _values(self, number: str, sms: Sms) -> dict[str, str]:
        return dict.fromkeys(PLACES, "") | {
            "to": number,
            "digits": number.removeprefix("+"),
            "national": number.removeprefix(f"+{COUNTRY_CODE}"),
            "text": sms.text,
            "hex": sms.text.encode("utf-16-be", "replace").hex().upper(),
            "unicode": str(int(gsm.needs_unicode(sms.text))),
            "parts": str(len(gsm.split(sms.text))),
            "key": self.key,
            "entity_id": self.entity_id,
            "template_id": sms.template_id,
            **{f"var{n}": value for n, value in enumerate(sms.variables, 1)},
        }

    def _secrets(self) -> set[str]:
        """Whatever is written into the set-up may be one."""
        url = urlsplit(self.url)
        written = [value for _, value in parse_qsl(url.query)]
        written += [part for part in url.path.split("/") if len(part) > 15]
        written += re.findall(r'(?m)[:=][ "]*(?:Bearer |Basic )?([^"\r\n]+)', self.headers)
        written += re.findall(r'(?m)[:=] *"?([^"\r\n\[{]+)', self.body)
        return {self.key, url.password or "", *(w for w in written if len(w) > 3)} - {""}


def pairs(lines: str, separator: str) -> list[tuple[str, str]]:
    parted = (line.partition(separator) for line in lines.splitlines() if line.strip())
    return [(name.strip(), value.strip()) for name, _, value in parted]


def _fields(parsed: object, name: str = "", depth: int = 6) -> list[tuple[str, object]]:
    """Every plain value in a JSON answer, with the name that it stands under."""
    if isinstance(parsed, dict):
        inner = [(f"{name}.{key}" if name == "error" else key, v) for key, v in parsed.items()]
    elif isinstance(parsed, list):
        inner = [(name.removesuffix("s"), value) for value in parsed]
    else:
        return [(name, parsed)]
    return [f for key, value in inner if depth for f in _fields(value, key.lower(), depth - 1)]


def _is_refusal(name: str, value: object) -> bool:
    if name in _VERDICTS:
        return bool(_BAD_NEWS.match(str(value)))
    is_nothing = re.fullmatch(r"0*|none|null|false|ok|success\w*|no error", str(value), re.I)
    return bool(re.fullmatch(r"error(_?code|\..*)?", name)) and not is_nothing
