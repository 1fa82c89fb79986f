"""E-mail, through the server in CMU_EMAIL_URL."""

import smtplib

from django.conf import settings
from django.core.mail import EmailMessage

from notify.channels.envelope import Envelope, Outlook, UndeliveredError

PARALLEL = 4


def configured() -> bool:
    return bool(settings.EMAIL_HOST)


def send(envelope: Envelope) -> None:
    mail = EmailMessage(
        subject=" ".join(envelope.title.split()),
        body=f"{envelope.body}\n\n{envelope.link}".strip(),
        to=[envelope.address],
        headers={"Auto-Submitted": "auto-generated"},
    )
    try:
        mail.send()
    except smtplib.SMTPRecipientsRefused as error:
        code, _ = next(iter(error.recipients.values()))
        outlook = Outlook.HOPELESS if code >= 500 else Outlook.RETRY
        raise UndeliveredError(f"the address was refused ({code})", outlook) from None
    except smtplib.SMTPResponseException as error:
        raise UndeliveredError(f"the mail server answered {error.smtp_code}") from None
    except OSError:
        raise UndeliveredError("the mail server did not answer") from None
