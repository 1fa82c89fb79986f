"""This app's settings, from the environment."""

import os
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured


def archive_dir() -> Path:
    return Path(os.environ.get("CMU_ARCHIVE_DIR") or settings.DATA_DIR / "archive")


def backup_dir() -> Path:
    return Path(os.environ.get("CMU_BACKUP_DIR") or settings.DATA_DIR / "backups")


def retention_days() -> int:
    """0 keeps every event in the database."""
    return _count("CMU_RETENTION_DAYS", 731)


def backup_hours() -> int:
    """0 takes no scheduled backups."""
    return _count("CMU_BACKUP_HOURS", 24)


def backups_kept() -> int:
    return max(1, _count("CMU_BACKUPS_KEPT", 7))


def _count(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (text.isascii() and text.isdigit()):
        raise ImproperlyConfigured(f"{name} must be a whole number, not {text!r}")
    return int(text)
