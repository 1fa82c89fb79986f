"""The certificate with which the web server speaks HTTPS itself."""

import os
import ssl
from pathlib import Path
from typing import NoReturn

from django.core.management import CommandError


def configured_files() -> tuple[str, str]:
    return os.environ.get("CMU_CERTIFICATE", ""), os.environ.get("CMU_KEY", "")


def tls_context(certificate: str, key: str) -> ssl.SSLContext | None:
    """With no `key`, it is looked for in the certificate's file."""
    if not certificate:
        if key:
            raise CommandError("--key needs --certificate")
        return None
    for name in filter(None, (certificate, key)):
        try:
            Path(name).open("rb").close()
        except OSError as error:
            raise CommandError(f"{name}: {error.strerror}") from None

    def no_password() -> NoReturn:
        raise CommandError(f"{key or certificate}: the key must not have a password")

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(certificate, key or None, no_password)
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            raise CommandError(f"{key} is not the key of the certificate {certificate}") from None
        raise CommandError(
            f"{certificate} must hold a certificate in PEM form (-----BEGIN CERTIFICATE-----), "
            + (f"and {key} its private key" if key else "and its private key unless --key is given")
        ) from None
    return context
