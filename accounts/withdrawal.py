"""Tells a person's open sockets to look at their access again."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import transaction

from accounts.models import Person

_watchers: dict[asyncio.Event, tuple[int, asyncio.AbstractEventLoop]] = {}


def announce_change(person: Person) -> None:
    def wake() -> None:
        for changed, (person_id, loop) in list(_watchers.items()):
            if person_id == person.pk:
                with suppress(RuntimeError):  # the loop has closed
                    loop.call_soon_threadsafe(changed.set)

    transaction.on_commit(wake)


@contextmanager
def watching(person: Person) -> Iterator[asyncio.Event]:
    changed = asyncio.Event()
    _watchers[changed] = (person.pk, asyncio.get_running_loop())
    try:
        yield changed
    finally:
        del _watchers[changed]
