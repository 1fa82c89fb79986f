"""Temporary files that do not outlive a job for long, even one that is killed."""

import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings

_TOUCHED_EVERY_S = 10
ABANDONED_AFTER_S = 60


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder, in the data folder."""
    _root().mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=_root()) as name, in_use(Path(name)):
        yield Path(name)


@contextmanager
def in_use(path: Path) -> Iterator[None]:
    """Keep the file or folder from being taken for one that a dead job has left."""

    def touch() -> None:
        with suppress(OSError):
            os.utime(path)

    with repeating(touch, _TOUCHED_EVERY_S):
        yield


@contextmanager
def repeating(act: Callable[[], object], seconds: float) -> Iterator[None]:
    """Do it every so often, on a thread of its own, for as long as the block lasts."""

    def repeat() -> None:
        while not over.wait(seconds):
            act()

    over, thread = threading.Event(), threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def sweep(folder: Path | None = None, pattern: str = "*") -> None:
    """Remove what dead jobs have left, by default among the scratch folders."""
    for path in (folder or _root()).glob(pattern):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_AFTER_S:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def _root() -> Path:
    root: Path = settings.DATA_DIR / "scratch"
    return root
