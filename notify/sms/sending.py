"""The site's ways of sending SMS, and the text that each is given."""

from collections.abc import Callable
from functools import cached_property

from django.conf import settings
from django.utils.translation import gettext_noop

from notify import conf, seal
from notify.channels.envelope import Modem, Outlook, UndeliveredError
from notify.models import Channel, Message, SmsSetup, SmsTemplate
from notify.sms import gsm, templates
from notify.sms.gateway import Gateway, Sms

_MOST_PARTS = {False: 3, True: 6}
"""By whether the text needs Unicode, whose parts hold less than half as much."""


class Sending:
    """As things are set up now."""

    def __init__(self, setup: SmsSetup | None = None) -> None:
        self.setup = setup or SmsSetup.objects.first() or SmsSetup()

    @cached_property
    def gateway(self) -> Gateway | None:
        """That of the set-up page, or else that of the environment."""
        setup = self.setup
        if not setup.url:
            return conf.sms_gateway(setup.entity_id)
        key = setup.sealed_key and seal.opened(setup.sealed_key)
        return Gateway(
            setup.url, setup.method, setup.body, setup.headers, key or "", setup.accepted,
            setup.entity_id, checked=True,
        )  # fmt: skip

    @property
    def modem(self) -> Modem | None:
        return Modem(self.setup.modem_port, self.setup.baud) if self.setup.modem_port else None

    @property
    def channels(self) -> list[Channel]:
        """In the order in which they are tried. With neither, texts stay in the outbox."""
        ready = {Channel.SMS: self.gateway, Channel.MODEM: self.modem}
        return [channel for channel, way in ready.items() if way] or [Channel.SMS]

    def wording(self, kind: str, language: str) -> str:
        return templates.wording_of(kind, language, brand=self.setup.brand, links=self.setup.links)

    def text(self, message: Message, channel: str, unseal: Callable[[str], str]) -> Sms:
        registered = channel == Channel.SMS and self.gateway and self.gateway.wants_templates
        if not (registered and message.variables):
            return Sms(self._free_text(unseal(message.title), message))
        language, wording, template_id = self._template(message)
        values = {name: unseal(value) for name, value in message.variables[language].items()}
        return templates.fill(wording, values, template_id)

    @cached_property
    def registered(self) -> dict[tuple[str, str], SmsTemplate]:
        return {(one.kind, one.language): one for one in SmsTemplate.objects.all()}

    def _template(self, message: Message) -> tuple[str, str, str]:
        """English does until the reader's language is registered."""
        for language in (message.language, settings.LANGUAGE_CODE):
            if known := self.registered.get((message.kind, language)):
                return language, known.wording, known.template_id
        if self.gateway and self.gateway.uses("template_id"):
            reason = gettext_noop("no template id is entered for this kind of message")
            raise UndeliveredError(reason, Outlook.HOPELESS)
        return message.language, self.wording(message.kind, message.language), ""

    def _free_text(self, title: str, message: Message) -> str:
        text = gsm.plain("\n".join(filter(None, (title, message.body))))[:1000]
        linked = self.setup.links and settings.SITE_URL and message.alarm_id
        link = f"\n{templates.link_start()}{message.alarm_id}" if linked else ""
        most = _MOST_PARTS[gsm.needs_unicode(text + link)]
        while text and len(gsm.split(text + link)) > most:
            text = text[:-10].removesuffix("..") + ".." if len(text) > 12 else ""
        return text + link


def can_send_sms() -> bool:
    sending = Sending()
    return bool(sending.gateway or sending.modem)
