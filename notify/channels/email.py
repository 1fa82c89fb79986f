"""E-mail, through the server in CMU_EMAIL_URL."""

import smtplib
import ssl

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.translation import gettext_noop

from notify.channels.envelope import Envelope, Outlook, UndeliveredError
from notify.channels.tls import NOT_TRUSTED, trusting

PARALLEL = 4
_NO_STARTTLS = gettext_noop(
    "the mail server does not offer STARTTLS, which smtp+tls in CMU_EMAIL_URL asks for"
)
_WANTS_STARTTLS = gettext_noop("the mail server wants STARTTLS, so CMU_EMAIL_URL needs smtp+tls")
_NO_LOGIN = gettext_noop("the mail server takes no password, or none without smtp+tls")


def send(envelope: Envelope) -> None:
    if not settings.EMAIL_HOST:
        raise UndeliveredError("", Outlook.NO_PROVIDER)
    server = get_connection()
    server.ssl_context = trusting()  # type: ignore[attr-defined]  # the SMTP backend's
    mail = EmailMessage(
        subject=" ".join(envelope.title.split()),
        body=f"{envelope.body}\n\n{envelope.link}".strip(),
        to=[envelope.address],
        headers={"Auto-Submitted": "auto-generated"},
        connection=server,
    )
    try:
        mail.send()
    except smtplib.SMTPRecipientsRefused as error:
        code, words = next(iter(error.recipients.values()))
        # 5.7.x, or a word of relaying, refuses the CMU rather than this address.
        of_address = not (words.startswith(b"5.7.") or b"relay" in words.lower() or code == 530)
        raise _refused(code, words, of_address=of_address) from None
    except smtplib.SMTPResponseException as error:
        raise _refused(error.smtp_code, error.smtp_error) from None
    except smtplib.SMTPNotSupportedError as error:
        reason = _NO_STARTTLS if "STARTTLS" in str(error) else _NO_LOGIN
        raise UndeliveredError(reason, Outlook.HOPELESS) from None
    except ssl.SSLError:
        raise UndeliveredError(NOT_TRUSTED) from None
    except OSError:
        raise UndeliveredError(gettext_noop("the mail server did not answer")) from None
    finally:
        server.fail_silently = True
        server.close()


def _refused(code: int, words: bytes | str, *, of_address: bool = False) -> UndeliveredError:
    """5xx is final (RFC 5321 §4.2.1)."""
    outlook = Outlook.HOPELESS if code >= 500 else Outlook.RETRY
    said = words.decode(errors="replace") if isinstance(words, bytes) else words
    if code == 530 and "STARTTLS" in said.upper():
        return UndeliveredError(_WANTS_STARTTLS, outlook)
    reason = gettext_noop("the mail server answered")
    failure = UndeliveredError(f"{reason} {code}", outlook, of_address=of_address)
    return failure.saying(" ".join(word for word in said.split() if "@" not in word))
