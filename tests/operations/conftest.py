import pytest

from alarms.judge import run
from simulator import Simulation
from tests.spine.conftest import bench, committing  # noqa: F401


@pytest.fixture
def history(bench, monkeypatch, tmp_path):  # noqa: F811
    """Two hours of traffic with a point failure, stored in several batches."""
    monkeypatch.setenv("CMU_ARCHIVE_DIR", str(tmp_path / "archive"))
    monkeypatch.setattr(run, "EVENTS_A_CHECKPOINT", 100)
    bench.start, end = bench.now, bench.now + 7_200_000
    simulation = Simulation(bench.plan, bench.start, seed=1)
    simulation.inject("point-failure", at=bench.start + 1_800_000)
    telegrams = bench.telegrams(simulation.readings(end), end)
    bench.now = end + 3_600_000
    bench.send(telegrams)
    assert bench.alarms()
    return bench
