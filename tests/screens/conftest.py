import pytest

from stations.loading import load_station
from stations.station_file import StationFile
from tests.screens.relay_room import KAVERI_ROAD, RelayRoom


@pytest.fixture
def room(db):
    """Kaveri Road, and a way to work its relays."""
    return RelayRoom(load_station(StationFile.parse(KAVERI_ROAD)))


@pytest.fixture
def far(db):
    """The outsider's station: a relay list and no topology."""
    return RelayRoom(
        load_station(StationFile.parse("{format: 1, code: FAR, name: Far, inputs: [A]}"))
    )
