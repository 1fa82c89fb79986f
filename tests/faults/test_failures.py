"""Under load, each part dies in turn. `CMU_FAULTS=long` sends more, `-s` shows recovery times."""

import os
import time
from contextlib import ExitStack

import pytest

from tests.faults.load import LONG, Backlog, LiveStation
from tests.faults.servers import Postgres, Redis
from tests.site import Site
from tests.support import eventually

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="it kills processes in POSIX ways"),
    pytest.mark.timeout(3600 if LONG else 400),
]


@pytest.fixture
def twins(tmp_path, sms_gateway):
    """Two CMUs, each with its own Redis, on a primary database and its synchronous standby."""
    with ExitStack() as stack:
        primary = stack.enter_context(Postgres())
        standby = stack.enter_context(Postgres(primary))
        redis = [stack.enter_context(Redis()) for _ in "ab"]
        both = f"postgresql://cmu@127.0.0.1:{primary.port},127.0.0.1:{standby.port}/postgres"
        shared = {"CMU_SECRET_KEY": "k" * 60, "CMU_SMS_URL": sms_gateway.address}
        a = Site(tmp_path / "a", True, both, redis[0].url, CMU_HOST="a", **shared)
        stack.enter_context(a)
        b = Site(tmp_path / "b", True, both, redis[1].url, CMU_HOST="b", **shared)
        b.env["DATABASE_URL"] = a.env["DATABASE_URL"]
        a.env["CMU_TWIN_REDIS_URL"], b.env["CMU_TWIN_REDIS_URL"] = redis[1].url, redis[0].url
        stack.callback(b.kill)
        yield a, b, redis, primary, standby


def test_nothing_is_lost_or_doubled_whichever_part_dies(twins, sms_gateway):
    a, b, redis, primary, standby = twins
    backlog, live = Backlog(a, shares=8), LiveStation(a, sms_gateway)
    ports = {
        network: [a.listen(f"{network}-{host}", network, "--host", host) for host in "ab"]
        for network in (backlog.network, "xkr")
    }
    a.start()
    b.start()
    backlog.begin(ports[backlog.network])
    live.begin(ports["xkr"])

    def lose_primary():
        primary.kill()
        standby.promote()

    failures = {
        "nothing": lambda: None,
        "a gateway": lambda: a.kill("gateway"),
        "a worker": lambda: a.kill("worker"),
        "a web server": lambda: a.kill("web"),
        "the whole of one CMU": lambda: (a.kill(), redis[0].kill()),
        "the other's Redis, restarted": lambda: (redis[1].kill(), redis[1].start()),
        "the primary database": lose_primary,
        "the last worker, restarted": lambda: (b.kill("worker"), b.start()),
    }
    for name, fail in failures.items():
        backlog.let_out()
        fail()
        print(f"After losing {name}, an alarm was texted in {live.raise_alarm():.1f} s")
        time.sleep(1)  # let the send be recorded: a crash in mid-send may repeat it

    backlog.check(b)
    assert [len(live.texts(signal)) for signal in live.cancelled] == [1] * len(failures)
    assert len(b.every("alarms/?station=XKR&alarm=emergency-route-cancellation")) == len(failures)


def test_with_a_full_disk_nothing_is_acknowledged_and_nothing_is_lost(tmp_path):
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("it fills the disk by a Linux resource limit")
    with Site(tmp_path, production=False) as site:
        backlog = Backlog(site, shares=3)
        port = site.listen("ring", backlog.network)
        server = site.start().processes["web"].pid
        backlog.begin([port])
        backlog.let_out()

        # With no room for another byte, every write fails as it does on a full disk.
        room = resource.prlimit(server, resource.RLIMIT_FSIZE)
        resource.prlimit(server, resource.RLIMIT_FSIZE, (0, room[1]))
        for sender in backlog.senders:
            sender.limit = 10**9
        time.sleep(1)
        held_at = backlog.acknowledged
        time.sleep(5)  # past the loggers' retry
        assert backlog.acknowledged == held_at and all(s.waiting for s in backlog.senders)
        assert site.status_of("/readyz") == 503

        resource.prlimit(server, resource.RLIMIT_FSIZE, room)
        eventually(lambda: backlog.acknowledged > held_at)
        backlog.check(site)
        assert site.every("alarms/?alarm=storage-failed") and site.status_of("/readyz") == 200
