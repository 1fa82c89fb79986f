"""Taking a backup while the CMU runs."""

import json
import logging
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import Error, connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from alarms.ledger import clear_alarm, raise_alarm
from operations import conf
from operations.backups import format as backup_format
from operations.backups.format import FORMAT, MANIFEST, SECRET_KEY, BackupError
from operations.files import drafted
from operations.models import Archive
from protocols.sentence import Sentence
from runtime import clock

_FAILED = "backup-failed"

_log = logging.getLogger(__name__)


def take_backup(path: Path) -> dict[str, Any]:
    """Write it, read it all back, and only then give it its name. Returns the manifest."""
    with drafted(path) as draft:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as backup:
            backup.writestr(MANIFEST, json.dumps(_write_members(backup), indent=1))
        with backup_format.opened(draft) as (_, manifest):
            return manifest


def default_path() -> Path:
    return conf.backup_dir() / f"cmu-{clock.to_datetime(clock.now()):%Y%m%dT%H%M%SZ}.zip"


def kept_backups() -> list[Path]:
    """Newest first."""
    return sorted(conf.backup_dir().glob("cmu-????????T??????Z.zip"), reverse=True)


def take_scheduled_backup() -> bool:
    try:
        take_backup(default_path())
        for old in kept_backups()[conf.backups_kept() :]:
            old.unlink()
    except (OSError, Error, BackupError) as error:
        _log.exception("The scheduled backup failed")
        _report(Sentence("The scheduled backup failed: {error}", {"error": str(error)}))
        return False
    clear_alarm(None, _FAILED, "backup", ends=clock.now())
    return True


def report_interruption() -> None:
    _report(Sentence("The scheduled backup was cut short, and is being taken again.", {}))


def _report(text: Sentence) -> None:
    raise_alarm(None, _FAILED, "backup", begins=clock.now(), text=text, category="system")


def _write_members(backup: zipfile.ZipFile) -> dict[str, Any]:
    digests: dict[str, str] = {}
    rows: dict[str, int] = {}

    def write(name: str, chunks: Iterable[bytes]) -> None:
        digest = sha256()
        with backup.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        digests[name] = digest.hexdigest()

    with _one_moment():
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        for model in backup_format.tables(apps):
            write(backup_format.member_of(model), _lines(model, rows))
        archives = list(Archive.objects.values_list("filename", flat=True))
    # Seals are signed, and push subscriptions made, with this key.
    write(SECRET_KEY, [str(settings.SECRET_KEY).encode()])
    for name in archives:
        if (archive := conf.archive_dir() / name).exists():  # it may have been moved off site
            write(f"archive/{name}", [archive.read_bytes()])
    return {
        "format": FORMAT,
        "taken_at": clock.to_iso(clock.now()),
        "migrations": migrations,
        "rows": rows,
        "sha256": digests,
    }


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every query within sees the database as it was at the first, and holds up no writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:  # `atomic` would take the write lock
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _lines(model: type[Model], counts: dict[str, int]) -> Iterator[bytes]:
    """A line of column names, then lines that are each a list of rows."""
    fields = backup_format.columns(model)
    yield json.dumps([field.column for field in fields]).encode() + b"\n"
    bulky = any(field.get_internal_type() in ("BinaryField", "TextField") for field in fields)
    size, table = 20 if bulky else 2000, model._meta.db_table
    found = model._base_manager.order_by().values_list(*(field.attname for field in fields))
    # A server-side cursor even behind PgBouncer, which allows one inside a transaction.
    rows = found._iterator(use_chunked_fetch=True, chunk_size=size)  # type: ignore[attr-defined]
    counts[table] = 0
    while some := list(islice(rows, size)):
        counts[table] += len(some)
        yield (
            json.dumps(some, default=backup_format.to_json, separators=(",", ":")).encode() + b"\n"
        )
