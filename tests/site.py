"""Runs the product as its users do: by its command line, and over HTTP."""

import atexit
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import urllib.request
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.support import CASES, ROOT, eventually, free_port, lacking

DATABASE_URL = os.environ.get("CMU_TEST_DATABASE_URL", "")
REDIS_URL = os.environ.get("CMU_TEST_REDIS_URL", "")
PARTS = {"gateway": ["gateway"], "worker": ["worker", "--concurrency", "2"], "beat": ["beat"]}


class Site:
    def __init__(
        self, folder, production=None, database_url=None, redis_url=None, empty=False, **environment
    ):
        database_url, redis_url = database_url or DATABASE_URL, redis_url or REDIS_URL
        self.production = bool(database_url and redis_url) if production is None else production
        if self.production and not (database_url and redis_url):
            lacking("needs CMU_TEST_DATABASE_URL and CMU_TEST_REDIS_URL")
        self.folder, self.port, self.processes = Path(folder), free_port(), {}
        self.folder.mkdir(parents=True, exist_ok=True)
        self._empty = empty
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = {**os.environ, "CMU_DATA_DIR": str(self.folder / "data"), **environment}
        self.env.update(DJANGO_SETTINGS_MODULE="cmu.settings", DATABASE_URL="", REDIS_URL="")
        self._server, self._database = database_url, f"cmu_site_{uuid.uuid4().hex[:12]}"
        if self.production:
            own = urlsplit(database_url)._replace(path=f"/{self._database}").geturl()
            self.env.update(DATABASE_URL=own, REDIS_URL=redis_url)

    def __enter__(self):
        copied = self._server == DATABASE_URL and not self._empty
        if self.production:
            template = f"TEMPLATE {_prepared_database()}" if copied else ""
            self._administer(f"CREATE DATABASE {self._database} {template}")
            if not copied and not self._empty:
                self._prepare()
        elif not self._empty:
            shutil.copytree(_prepared_folder().name + "/data", self.folder / "data")
        return self

    def __exit__(self, *error):
        self.kill()
        if self.production:
            self._administer(f"DROP DATABASE {self._database} WITH (FORCE)")
        if "PYTEST_CURRENT_TEST" in os.environ or any(error):
            print(self.log, end="")

    def run(self, *arguments, input=None, check=True):
        """A `cmu` command. Returns what it printed."""
        done = subprocess.run(
            _command(arguments), env=self.env, input=input, capture_output=True, text=True
        )
        assert not (check and done.returncode), done.stderr
        return done.stdout if check else done

    def listen(self, name="ring", network="xkr", *more):
        """Add a listening S 99 link and return its port."""
        port = free_port()
        url = f"tcp-listen://127.0.0.1:{port}"
        self.run("add_link", name, "--protocol", "s99", "--network", network, "--url", url, *more)
        return port

    def start(self):
        """Start whichever parts are not running, and wait until the site answers."""
        web = ["web" if self.production else "serve", "--port", self.port]
        for name, arguments in {"web": web, **(PARTS if self.production else {})}.items():
            if name not in self.processes:
                self.spawn(name, *arguments)
        eventually(self._answers, 90)
        return self

    def spawn(self, name, *arguments):
        with (self.folder / "log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                _command(arguments), env=self.env, stdout=log, stderr=log, start_new_session=True
            )

    def kill(self, *names):
        """SIGKILL the named parts, or all of them."""
        for name in names or list(self.processes):
            process = self.processes.pop(name)
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
            process.wait()

    @property
    def log(self):
        return (self.folder / "log").read_text() if (self.folder / "log").exists() else ""

    @functools.cached_property
    def token(self):
        return self.run("create_token", "tests").strip()

    def get(self, path):
        url = path if "://" in path else f"{self.url}/api/v1/{path}"
        request = urllib.request.Request(url, headers={"Authorization": f"Token {self.token}"})
        with urllib.request.urlopen(request, timeout=30) as response:
            return json.load(response)

    def status_of(self, path):
        try:
            return urllib.request.urlopen(f"{self.url}{path}", timeout=30).status
        except urllib.error.HTTPError as refusal:
            return refusal.code

    def post(self, path, body):
        headers = {"Authorization": f"Token {self.token}", "Content-Type": "application/json"}
        request = urllib.request.Request(
            f"{self.url}/api/v1/{path}", json.dumps(body).encode(), headers
        )
        with urllib.request.urlopen(request, timeout=30) as response:
            return json.load(response)

    def every(self, path):
        """All pages of a list."""
        found, url = [], f"{path}{'&' if '?' in path else '?'}page_size=1000"
        while url:
            page = self.get(url)
            found, url = found + page["results"], page["next"]
        return found

    def log_in(self, page, username="admin"):
        """Make an administrator, and log a browser's page in as them."""
        password = self.run("add_administrator", username).split("Password:")[1].split()[0]
        page.goto(f"{self.url}/login/")
        page.fill("#id_username", username)
        page.fill("#id_password", password)
        page.press("#id_password", "Enter")
        page.wait_for_url(f"{self.url}/")

    def _prepare(self):
        self.run("migrate")
        self.run("load_station", CASES / "station.yaml")

    def _answers(self):
        assert all(process.poll() is None for process in self.processes.values()), self.log
        try:
            return urllib.request.urlopen(f"{self.url}/healthz", timeout=30).status == 200
        except OSError:
            return False

    def _administer(self, sql):
        with psycopg.connect(self._server, autocommit=True) as database:
            database.execute(sql)


def _command(arguments):
    return [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]


@functools.cache
def _prepared_folder():
    """Migrating takes seconds, so it is done once and copied."""
    folder = tempfile.TemporaryDirectory(prefix="cmu-site-")
    Site(folder.name, production=False)._prepare()
    return folder


@functools.cache
def _prepared_database():
    folder = tempfile.TemporaryDirectory(prefix="cmu-site-")
    atexit.register(folder.cleanup)
    site = Site(folder.name, production=True, empty=True).__enter__()
    atexit.register(site.__exit__)
    site._prepare()
    return site._database
