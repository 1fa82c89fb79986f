"""Checks that need no database: settings, the data folder, the certificate and the system."""

import os
import re
import shutil
import socket
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from fnmatch import fnmatch
from pathlib import Path
from urllib.parse import urlsplit

from cryptography import x509
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError
from redis import Redis, RedisError

from cmu.doctor.note import Note
from cmu.environment import read_settings, settings_file
from cmu.packages import APPS, HOME
from cmu.tls import configured_files, tls_context
from links.gateway.streams import keep_alive
from operations import conf

_LEAST_FREE_GB = 1
_RENEW_WITHIN = timedelta(days=30)


def machine_notes() -> Iterator[Note]:
    for check in (_settings, _data_folder, _redis, _https, _keep_alive):
        yield from check()


def _settings() -> Iterator[Note]:
    path = settings_file()
    yield Note("ok", "Settings", f"From {path}" if path else "From the environment alone")
    for name, value in (read_settings(path) if path else {}).items():
        if os.environ.get(name) != value:
            text = f"{name} is set differently in this terminal, which overrides {path}"
            yield Note("warning", "Settings", text, f"Unset {name}, to see what the service sees.")
    sources = (file for app in APPS for file in (HOME / app).rglob("*.py"))
    known = {n for file in sources for n in re.findall(r'"(CMU_\w+)"', file.read_text("utf-8"))}
    for name in sorted(os.environ.keys() - known):
        if name.startswith("CMU_") and not name.startswith("CMU_TEST_"):
            meant = get_close_matches(name, known, 1)
            remedy = f"Did you mean {meant[0]}?" if meant else "Remove it."
            yield Note("warning", "Settings", f"{name} is not a setting of the CMU", remedy)
    for read in (conf.retention_days, conf.backup_hours, conf.backups_kept):
        try:
            read()
        except ImproperlyConfigured as error:
            yield Note("fault", "Settings", str(error), "Correct it, and start the CMU again.")


def _data_folder() -> Iterator[Note]:
    folder = settings.DATA_DIR
    nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), folder)
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        remedy = "Run this as the user that the CMU runs as, or set CMU_DATA_DIR."
        yield Note("fault", "Data folder", f"Cannot write in {nearest}: {error.strerror}", remedy)
        return
    free = shutil.disk_usage(nearest).free / 2**30
    text = f"{folder}, with {free:.1f} GB free"
    if free < _LEAST_FREE_GB:
        yield Note("fault", "Data folder", text, "Make room, or move CMU_BACKUP_DIR elsewhere.")
    else:
        yield Note("ok", "Data folder", text)
    usual = Path.home() / ".cmu"
    if settings_file() and (usual / "cmu.sqlite3").exists() and usual.resolve() != folder:
        remedy = "What was added there is not in this CMU. Add it again, and delete that folder."
        yield Note("warning", "Data folder", f"There is another database in {usual}", remedy)


def _redis() -> Iterator[Note]:
    if not settings.REDIS_URL:
        return
    try:
        with Redis.from_url(settings.REDIS_URL, socket_timeout=2, retry=None) as redis:
            redis.ping()
    except (RedisError, ValueError) as error:
        yield Note("fault", "Redis", str(error), "Start Redis, or correct REDIS_URL.")
    else:
        yield Note("ok", "Redis", "It answers")


def _https() -> Iterator[Note]:
    certificate, key = configured_files()
    try:
        tls_context(certificate, key)
    except CommandError as error:
        yield Note("fault", "HTTPS", str(error), "Correct CMU_CERTIFICATE and CMU_KEY.")
        return
    if certificate:
        yield _certificate(Path(certificate))
    if not settings.SITE_URL.startswith("https:"):
        text = "CMU_URL is not an https:// address, which the phone app needs"
        remedy = "Set CMU_URL, and either CMU_CERTIFICATE and CMU_KEY or a proxy with TLS."
        yield Note("warning", "HTTPS", text, remedy)


def _certificate(path: Path) -> Note:
    own = x509.load_pem_x509_certificates(path.read_bytes())[0]
    now, ends = datetime.now(UTC), own.not_valid_after_utc
    text = f"The certificate holds from {own.not_valid_before_utc:%d/%m/%Y} to {ends:%d/%m/%Y}"
    if not own.not_valid_before_utc <= now <= ends:
        return Note("fault", "HTTPS", text, "Check this computer's date, or get a new one.")
    names = [
        str(name.value).lower()
        for extension in own.extensions
        if isinstance(extension.value, x509.SubjectAlternativeName)
        for name in extension.value
    ]
    host = urlsplit(settings.SITE_URL).hostname
    if host and not any(fnmatch(host, name) for name in names):
        text = f"The certificate is for {', '.join(names) or 'no name'}, and CMU_URL names {host}"
        return Note("fault", "HTTPS", text, "Correct CMU_URL, or get a certificate for that name.")
    if ends - now < _RENEW_WITHIN:
        return Note("warning", "HTTPS", text, "Get a new one.")
    return Note("ok", "HTTPS", text)


def _keep_alive() -> Iterator[Note]:
    with socket.socket() as probe:
        refused = keep_alive(probe)
    if refused:
        text = f"This system refuses {', '.join(refused)}, so a cut cable is noticed late"
        yield Note("warning", "Network", text, "Windows 10 has them from version 1709.")
