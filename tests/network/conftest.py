from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connections

from runtime import clock
from tests.network.support import Bench, Gateway, load


@pytest.fixture
def station(db):
    return load("XKR", 65)


@pytest.fixture
def bench(station, monkeypatch):
    """Records go straight to the inbox, and the CMU's clock is the test's to move."""
    bench = Bench()
    monkeypatch.setattr(clock, "now", lambda: bench.now)
    return bench


@pytest.fixture
def gateway(transactional_db, station, monkeypatch):
    """Real gateways on threads, and simulated equipment on loopback sockets."""
    threads, submit = set(), ThreadPoolExecutor.submit
    monkeypatch.setattr(
        ThreadPoolExecutor, "submit", lambda pool, *job: threads.add(pool) or submit(pool, *job)
    )
    with Gateway() as running:
        yield running
    # A gateway's threads keep their connections for life, and PostgreSQL allows only so many.
    for thread in threads:
        with suppress(RuntimeError):  # asyncio has shut its own down
            submit(thread, connections.close_all).result()
