"""The site's secret key: made on first use and kept in the data folder, so there is no default."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from django.utils.functional import lazy


def site_secret(data_dir: Path) -> str:
    """Lazy, so that a command which needs no data, such as `analyse`, writes nothing."""
    known: list[str] = []

    def read() -> str:
        if not known:
            known.append(_read_or_make(data_dir / "secret-key"))
        return known[0]

    return lazy(read, str)()


def _read_or_make(path: Path) -> str:
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = path.with_name(f".{secrets.token_hex(8)}")
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(64))
        # Of processes that start together, the first one wins. Windows never renames over a file,
        # and has disks that cannot link.
        with suppress(FileExistsError):
            (os.rename if os.name == "nt" else os.link)(draft, path)
        draft.unlink(missing_ok=True)
    return path.read_text().strip()
