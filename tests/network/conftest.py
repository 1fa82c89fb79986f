import threading

import pytest
from django.db.backends.signals import connection_created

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
def gateway(transactional_db, station):
    """Real gateways on threads, and simulated equipment on loopback sockets."""
    opened = set()

    def note(connection, **_):
        if threading.current_thread() is not threading.main_thread():
            connection.inc_thread_sharing()
            opened.add(connection)

    connection_created.connect(note)
    with Gateway() as running:
        yield running
    connection_created.disconnect(note)
    # A gateway's threads keep their connections for life, and PostgreSQL allows only so many.
    for connection in opened:
        connection.close()
