"""A CMU in parts, whose every connection goes through PgBouncer. `.ci/platforms` runs it."""

import os
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.faults.servers import Postgres, Redis, Server, program
from tests.site import Site
from tests.spine.sending import Sender
from tests.spine.test_end_to_end import b7_alarms, packets_ending_now, serials, stored_serials
from tests.support import eventually

SETTINGS = """
[databases]
* = host=127.0.0.1 port={server} user=cmu
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = {mode}
default_pool_size = {size}
server_round_robin = 1
"""


@pytest.mark.parametrize(("mode", "size"), [("transaction", 8), ("session", 80)])
def test_from_telegrams_to_an_alarm_and_a_backup(tmp_path, mode, size):
    with (
        Postgres() as database,
        Redis() as redis,
        Server() as pool,
        tempfile.NamedTemporaryFile("w") as file,
        Site(tmp_path, database_url=database.url, redis_url=redis.url) as site,
    ):
        settings = Path(file.name)
        settings.write_text(
            SETTINGS.format(server=database.port, port=pool.port, mode=mode, size=size)
        )
        settings.chmod(0o644)
        pool.spawn([program("pgbouncer"), settings], user="postgres" if os.geteuid() == 0 else None)
        name = urlsplit(site.env["DATABASE_URL"]).path
        site.env.update(DATABASE_URL=f"postgresql://cmu@127.0.0.1:{pool.port}{name}")
        assert "CMU_PGBOUNCER=1" in site.run("doctor", check=False).stdout

        site.env.update(CMU_PGBOUNCER="1")
        port, packets = site.listen(), packets_ending_now("point-failure-confirmed")
        site.start()
        Sender([port], packets).run()
        eventually(lambda: b7_alarms(site) == [("point-failure", "101", "confirmed")], 90)
        assert stored_serials(site) == serials(packets)
        assert f"{len(packets):,} events" in site.run("backup")
        site.run("verify")
        assert "Traceback" not in site.log
