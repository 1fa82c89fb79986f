"""SMS through any gateway that takes an HTTP GET."""

import re
from urllib.parse import quote

from accounts.conf import COUNTRY_CODE
from notify import conf
from notify.channels import http
from notify.channels.envelope import Envelope, UndeliveredError

PARALLEL = 16
_LONGEST_TEXT = 459  # three parts
# One character outside the GSM alphabet would more than halve what fits in a part.
_PLAIN = str.maketrans({"–": "-", "—": "-", "…": "...", "’": "'", "·": "-", "\u00a0": " "})


def configured() -> bool:
    return bool(conf.sms_url())


def send(envelope: Envelope) -> None:
    answer = http.request("GET", gateway_address(conf.sms_url(), envelope), {})
    if conf.sms_accepted_text() not in answer:
        raise UndeliveredError("the gateway's answer did not say that it was accepted")


def gateway_address(template: str, envelope: Envelope) -> str:
    text = "\n".join(filter(None, (envelope.title, envelope.body)))
    values = {
        "to": envelope.address,
        "digits": envelope.address.removeprefix("+"),
        "national": envelope.address.removeprefix(f"+{COUNTRY_CODE}"),
        "text": text.translate(_PLAIN)[:_LONGEST_TEXT],
    }
    places = re.compile(rf"\{{({'|'.join(values)})\}}")
    return places.sub(lambda place: quote(values[place[1]], safe=""), template)
