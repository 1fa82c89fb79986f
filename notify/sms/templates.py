"""The fixed wording of each kind of SMS, as India's DLT registers require.

A network carries a text only if it matches a registered template letter for letter. A template
has up to five variables of 30 characters, with fixed text between them.
"""

import re
import textwrap
from collections.abc import Mapping

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from accounts.otp import CODE_MINUTES
from notify.models import Message
from notify.sms import gsm
from notify.sms.gateway import Sms

Kind = Message.Kind

LONGEST_VARIABLE = 30
_VARIABLE = re.compile(r"%\((\w+)\)s")


def wording_of(kind: str, language: str, *, brand: str, links: bool) -> str:
    with translation.override(language):
        lines = [_fixed_words()[kind].replace("%(minutes)s", str(CODE_MINUTES))]
    if links and settings.SITE_URL and "%(fault)s" in lines[0]:
        lines.append(link_start() + "%(id)s")
    return "\n".join([*lines, f"-{gsm.plain(brand)}"] if brand else lines)


def link_start() -> str:
    """A register takes an address that varies only if its fixed part ends in a question mark."""
    return f"{settings.SITE_URL}/app/?"


def for_registration(wording: str) -> str:
    return _VARIABLE.sub("{#var#}", wording)


def fill(wording: str, values: Mapping[str, str], template_id: str = "") -> Sms:
    fitted = {name: _fit(values.get(name, "")) for name in _VARIABLE.findall(wording)}
    text = _VARIABLE.sub(lambda place: fitted[place[1]], wording)
    return Sms(text, template_id, tuple(fitted.values()))


def in_two_variables(title: str, or_else: str) -> dict[str, str]:
    """A long title runs on into the variable that otherwise holds `or_else`."""
    first, *rest = textwrap.wrap(gsm.plain(title), LONGEST_VARIABLE) or [""]
    return {"fault": first, "more": " ".join(rest) or or_else}


def _fit(value: str) -> str:
    value = " ".join(gsm.plain(value).split()) or "-"
    return value if len(value) <= LONGEST_VARIABLE else value[: LONGEST_VARIABLE - 2] + ".."


def _fixed_words() -> dict[str, str]:
    return {
        Kind.RAISED: _("CMU alarm: %(place)s: %(fault)s - %(more)s. Since %(time)s."),
        Kind.ESCALATED: _(
            "CMU alarm not acknowledged: %(place)s: %(fault)s - %(more)s. Since %(time)s."
        ),
        Kind.OCCURRED: _("CMU alarm, now over: %(place)s: %(fault)s - %(more)s. At %(time)s."),
        Kind.MOMENTARY: _("CMU momentary alarm: %(place)s: %(fault)s - %(more)s. At %(time)s."),
        Kind.CLEARED: _("CMU alarm cleared: %(place)s: %(fault)s - %(more)s. Ended %(time)s."),
        Kind.WITHDRAWN: _(
            "CMU alarm withdrawn: %(place)s: %(fault)s - %(more)s, of %(time)s, did not happen."
        ),
        Kind.DIGEST: _(
            "CMU summary for %(place)s: incidents %(count)s, standing %(standing)s, "
            "safety %(safety)s. First: %(first)s."
        ),
        Kind.CODE: _("%(code)s is your CMU login code. It works once, for %(minutes)s minutes."),
        Kind.TEST: _("CMU test, sent by %(sender)s. Alarms will reach you in the same way."),
    }
