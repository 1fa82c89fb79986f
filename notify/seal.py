"""Encrypts with the site's secret, so that the database alone reveals no code and no key."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def sealed(text: str) -> str:
    return _seal().encrypt(text.encode()).decode()


def opened(sealed: str) -> str | None:
    """None if it was sealed with another secret."""
    try:
        return _seal().decrypt(sealed).decode()
    except InvalidToken:
        return None


def _seal() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("outbox", "seal", algorithm="sha256").digest()))
