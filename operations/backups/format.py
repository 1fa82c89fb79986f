"""The backup file: a ZIP with a manifest, each table as lines of JSON, and the site's own files.

The manifest names the migrations that the tables were made by. A later release restores by going
back to those, loading, and migrating forward, so a backup opens as long as its migrations exist.
"""

import json
import zipfile
import zlib
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import file_digest
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.db.models import Field, Model

FORMAT = "cmu-backup-1"
MANIFEST = "manifest.json"
SECRET_KEY = "secret-key"
_MAX_MANIFEST_BYTES = 64 * 2**20


class BackupError(ValueError):
    """Its message is for the user."""


def tables(apps: Apps) -> list[type[Model]]:
    models = apps.get_models(include_auto_created=True)
    return [model for model in models if model._meta.managed and not model._meta.proxy]


def columns(model: type[Model]) -> list["Field[Any, Any]"]:
    return list(model._meta.local_concrete_fields)


def member_of(model: type[Model]) -> str:
    return f"tables/{model._meta.db_table}.jsonl"


def to_json(value: object) -> str:
    """For what JSON lacks. Dates, decimals and UUIDs go as text, which their fields read back."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


@contextmanager
def opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The backup and its manifest, once every member has been checked against it."""
    try:
        backup = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise BackupError(f"{path} is not a backup, or is cut short") from None
    with backup:
        try:
            manifest = _check(backup)
        except (zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError) as error:
            raise BackupError(f"{path} is damaged: {error}") from None
        yield backup, manifest


def _check(backup: zipfile.ZipFile) -> dict[str, Any]:
    with backup.open(MANIFEST) as member:
        manifest: dict[str, Any] = json.loads(member.read(_MAX_MANIFEST_BYTES))
    if manifest["format"] != FORMAT:
        raise ValueError(f"its format is {manifest['format']!r}, and this CMU reads {FORMAT}")
    for name, digest in manifest["sha256"].items():
        with backup.open(name) as member:
            if file_digest(member, "sha256").hexdigest() != digest:  # type: ignore[call-overload]
                raise ValueError(f"{name} does not match its hash")
    return manifest
