"""SMS through a gateway that speaks HTTP."""

import re

from django.utils.translation import gettext_noop

from notify import conf
from notify.channels import http
from notify.channels.envelope import Envelope, Outlook, UndeliveredError

PARALLEL = 16
_BAD_NUMBER = re.compile(
    r"invalid.{0,12}(number|mobile|recipient|destination)|(number|mobile).{0,12}invalid|\bDND\b",
    re.IGNORECASE,
)


def send(envelope: Envelope) -> None:
    gateway = envelope.gateway or conf.sms_gateway()
    if gateway is None:
        raise UndeliveredError("", Outlook.NO_PROVIDER)
    try:
        request = gateway.request(envelope.address, envelope.as_sms())
        answer = http.request(*request, checked=gateway.checked)
    except http.RefusedError as refusal:
        raise _judged(refusal.saying(gateway.reason(refusal.answer))) from None
    if not gateway.took_it(answer):
        failure = UndeliveredError(gettext_noop("the gateway did not accept it"))
        raise _judged(failure.saying(gateway.reason(answer)))


def _judged(failure: UndeliveredError) -> UndeliveredError:
    """One wrong number is no fault of the gateway's, and trying again will not mend it."""
    if _BAD_NUMBER.search(str(failure)):
        return UndeliveredError(str(failure), Outlook.HOPELESS, of_address=True)
    return failure
