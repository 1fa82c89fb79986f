import pytest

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
    with Gateway() as running:
        yield running
