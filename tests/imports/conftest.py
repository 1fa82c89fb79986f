import pytest

from stations.station_file import read_plan
from tests.support import CASES


@pytest.fixture(scope="session")
def plan():
    return read_plan(CASES / "station.yaml")
