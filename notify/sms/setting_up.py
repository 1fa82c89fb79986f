"""Changing the SMS set-up and the ids of the registered templates."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import User, require_everywhere
from accounts.roles import Role
from notify import destinations, outages, seal
from notify.models import TEXT_CHANNELS, Message, SmsSetup, SmsTemplate
from notify.outbox import one_at_a_time
from notify.sms import gsm, templates
from notify.sms.gateway import PLACES, Gateway, Sms, pairs
from notify.sms.sending import Sending

_PORT = re.compile(
    r"COM\d{1,3}|/dev/(tty[A-Za-z]+\d+|pts/\d+|cu\.[\w.-]+|serial/by-(id|path)/[\w.:-]+)"
)
_HEADER = re.compile(r"[A-Za-z0-9_-]+ *:[ -~]*")
_SAMPLE = Sms('A "sample"\nof a text', "1", ("a",) * 5)
_LONGEST = dict.fromkeys(("place", "fault", "more", "first", "sender"), "x" * 30) | {
    "time": "31/12 23:59",
    "id": "9999999",
    "code": "123456",
    **dict.fromkeys(("count", "standing", "safety"), "999"),
}


class Template(NamedTuple):
    kind: Message.Kind
    language: str
    template_id: str
    wording: str
    outdated: bool
    """It was registered with another wording than a new one would have. That one is still sent."""

    @property
    def key(self) -> str:
        return f"{self.kind}-{self.language}"

    @property
    def for_registration(self) -> str:
        return templates.for_registration(self.wording)

    @property
    def is_unicode(self) -> bool:
        return gsm.needs_unicode(self.wording)

    @property
    def most_parts(self) -> int:
        return len(gsm.split(templates.fill(self.wording, _LONGEST).text))


def all_templates() -> Iterator[Template]:
    sending = Sending()
    for kind in Message.Kind:
        for language, _name in settings.LANGUAGES:
            wording = sending.wording(kind, language)
            if known := sending.registered.get((kind, language)):
                outdated = known.wording != wording
                yield Template(kind, language, known.template_id, known.wording, outdated)
            else:
                yield Template(kind, language, "", wording, outdated=False)


def save_template_ids(ids: Mapping[str, str], revision: int, by: User) -> None:
    """By each template's key. A new id is bound to today's wording, and an empty one forgotten."""
    with one_at_a_time():
        sending = Sending(_next_revision(revision, by))
        changed = [one for one in all_templates() if ids.get(one.key, "") != one.template_id]
        for one in changed:
            which = {"kind": one.kind, "language": one.language}
            SmsTemplate.objects.filter(**which).delete()
            if template_id := ids.get(one.key):
                wording = sending.wording(one.kind, one.language)
                SmsTemplate.objects.create(**which, template_id=template_id, wording=wording)
        if changed:
            sending.setup.save()
            audit.record(by, "sms.templates", changed=[one.key for one in changed])


def save_setup(fields: Mapping[str, Any], key: str, revision: int, by: User) -> None:
    """An empty `key` keeps the present one, unless that would send it to another host."""
    with one_at_a_time():
        setup = _next_revision(revision, by)
        changed = [name for name, value in fields.items() if getattr(setup, name) != value]
        if key or _origin(fields["url"]) != _origin(setup.url):
            setup.sealed_key = key and seal.sealed(key)
        for name, value in fields.items():
            setattr(setup, name, value)
        if setup.modem_port and not _PORT.fullmatch(setup.modem_port):
            problem = _("Give a serial port, such as /dev/ttyUSB0 or COM3.")
            raise ValidationError({"modem_port": problem})
        if setup.url and (gateway := Sending(setup).gateway) and (faults := _faults(gateway)):
            raise ValidationError(faults)
        setup.save()
        audit.record(by, "sms.changed", changed=changed + ["key"] * bool(key))
        for lane in TEXT_CHANNELS:
            outages.end_outage(lane)


def _next_revision(seen: int, by: User) -> SmsSetup:
    require_everywhere(by, Role.ADMINISTRATOR)
    setup = Sending().setup
    if setup.revision != seen:
        raise StaleError(_("Somebody has changed this meanwhile. Save again to replace that."))
    setup.revision += 1
    return setup


class StaleError(ValidationError):
    pass


def _origin(url: str) -> str:
    return re.split(r"(?<![:/])[/?]", url, maxsplit=1)[0]


def _faults(gateway: Gateway) -> dict[str, str]:
    faults = {}
    for name in ("url", "headers", "body"):
        if unknown := set(re.findall(r"\{(\w+)\}", getattr(gateway, name))) - set(PLACES):
            faults[name] = _("There is no place called {%(name)s}.") % {"name": min(unknown)}
    if not all(_HEADER.fullmatch(line) for line in gateway.headers.splitlines() if line.strip()):
        faults["headers"] = _("Write each header on its own line, as Name: value.")
    if gateway.method == "get" and gateway.body:
        faults["body"] = _("A GET has no body. Choose POST, or put this in the address.")
    if gateway.method == "form" and not all(value for _name, value in pairs(gateway.body, "=")):
        faults["body"] = _("Write each field on its own line, as name=value.")
    if gateway.uses("key") and not gateway.key:
        faults["key"] = _("Enter the key. It is not kept when the gateway's host changes.")
    if gateway.uses("entity_id") and not gateway.entity_id:
        faults["entity_id"] = _("The request uses {entity_id}, so enter it.")
    return faults or _faults_of_request(gateway)


def _faults_of_request(gateway: Gateway) -> dict[str, str]:
    where = "url" if gateway.method == "get" else "body"
    if not any(map(gateway.uses, ("to", "digits", "national"))):
        return {where: _("The number must go in: use {to}, {digits} or {national}.")}
    if not any(map(gateway.uses, ("text", "hex", "var1"))):
        return {where: _("The message must go in: use {text}, {hex} or {var1} to {var5}.")}
    request = gateway.request("+910000000000", _SAMPLE)
    try:
        destinations.check_webhook_url(request.url)
        if "{" in urlsplit(gateway.url).netloc:
            raise ValueError(_("the host cannot hold a place"))
    except ValueError as error:
        return {"url": str(error)}
    try:
        if gateway.method == "json":
            json.loads(request.body or b"")
    except (ValueError, RecursionError) as error:
        return {"body": _("This is not JSON once its places are filled: %(why)s") % {"why": error}}
    return {}
