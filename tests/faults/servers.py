"""PostgreSQL and Redis servers of the suite's own, on loopback, for it to kill."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests.support import eventually, free_port, lacking


def program(name):
    packaged = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return str(packaged[-1]) if packaged else shutil.which(name) or lacking(f"no {name} installed")


class Server:
    def __init__(self):
        self.port, self.process = free_port(), None

    def spawn(self, command, **how):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, start_new_session=True, **quiet, **how)
        eventually(self.answers, 60)

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        if self.process:
            # Each PostgreSQL backend is in a process group of its own, so find them by parent.
            self.process.send_signal(signal.SIGSTOP)
            found = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True)
            for child in found.stdout.split():
                os.kill(int(child), signal.SIGKILL)
            self.process.kill()
            self.process.wait()
            self.process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


class Redis(Server):
    def __init__(self):
        super().__init__()
        self.url = f"redis://127.0.0.1:{self.port}"
        self.start()

    def start(self):
        self.spawn(
            [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        )


class Postgres(Server):
    """A primary, or a standby that `primary` waits for before it confirms a commit."""

    def __init__(self, primary=None):
        super().__init__()
        self.url = f"postgresql://cmu@127.0.0.1:{self.port}/postgres"
        self._how = {"cwd": "/", "user": "postgres" if os.geteuid() == 0 else None}  # not as root
        self._folder = tempfile.mkdtemp(prefix="cmu-postgres-")
        if self._how["user"]:
            shutil.chown(self._folder, "postgres")
        if primary:
            self._run("pg_basebackup", "-d", primary.url, "-R", "-c", "fast", "--no-sync")
        else:
            self._run("initdb", "-U", "cmu", "-A", "trust", "-E", "UTF8", "--no-sync")
        where = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.spawn([program("postgres"), "-D", self._folder, *where], **self._how)
        if primary:
            primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'")
            primary.sql("SELECT pg_reload_conf()")
            eventually(
                lambda: primary.sql("SELECT sync_state FROM pg_stat_replication") == [("sync",)]
            )

    def answers(self):
        try:
            return self.sql("SELECT 1")
        except psycopg.OperationalError:
            return False

    def sql(self, statement):
        with psycopg.connect(self.url, autocommit=True) as database:
            cursor = database.execute(statement)
            return cursor.description and cursor.fetchall()

    def promote(self):
        assert self.sql("SELECT pg_promote()") == [(True,)]

    def _run(self, name, *arguments):
        command = [program(name), "-D", self._folder, *arguments]
        subprocess.run(command, check=True, capture_output=True, **self._how)

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self._folder)
