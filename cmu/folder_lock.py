"""One `serve` to a data folder."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import CommandError

from runtime.locks import try_lock

_PATIENCE_S = 2
"""Windows takes a moment to free the locks of a process that was killed."""


@contextmanager
def sole_server(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        file = (folder / "serve.lock").open("ab")
    except OSError as error:
        raise CommandError(f"Cannot write in the data folder {folder}: {error.strerror}") from None
    with file:
        deadline = time.monotonic() + _PATIENCE_S
        while not try_lock(file):
            if time.monotonic() > deadline:
                raise CommandError(
                    f"Another CMU is already running on the data folder {folder}. "
                    "Stop it, or give this one its own CMU_DATA_DIR."
                )
            time.sleep(0.1)
        yield
