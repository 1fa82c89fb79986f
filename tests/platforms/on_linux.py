"""The Linux bundle, built and installed with no package index. `.ci/platforms` runs it."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.platforms.installed import Installed, upgrade, work_a_day
from tests.support import ROOT


class OnLinux(Installed):
    def install(self, bundle="bundle"):
        return self.call(sys.executable, f"{bundle}/install.py", "cmu home")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pc")
    build = [sys.executable, ROOT / "run.py", "bundle", "linux", "--output", folder / "bundle"]
    subprocess.run(build, check=True)
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "PIP_NO_INDEX": "1"}
    with OnLinux(folder, [str(folder / "cmu home/cmu")], environment) as site:
        done = site.call("sh", "bundle/install.sh", "cmu home")
        assert done.returncode == 0, done.stderr
        yield site


def test_a_day_at_work(site):
    work_a_day(site)


def test_an_upgrade(site):
    upgrade(site, site.install, site.folder / "cmu home/data")


def test_a_damaged_bundle_is_refused(site):
    shutil.copytree(site.folder / "bundle", site.folder / "damaged")
    wheel = next(site.folder.glob("damaged/wheels/django-5*"))
    wheel.write_bytes(wheel.read_bytes()[:-1])
    assert f"{wheel} is missing or damaged" in site.install("damaged").stderr


def test_an_upgrade_whose_migration_fails_leaves_the_program_and_the_data(site):
    events, home = site.every("events/?station=XKR"), site.folder / "cmu home"
    site.kill()
    (home / "venv/the old one").touch()
    # The old program passes, and the new one finds a migration to run whose table exists.
    migration = "DELETE FROM django_migrations WHERE app = 'sessions'"
    with closing(sqlite3.connect(home / "data/cmu.sqlite3")) as database, database:
        database.execute(migration)
    done = site.install()
    assert done.returncode and "already exists" in done.stderr
    assert (home / "venv/the old one").exists()
    assert site.start().every("events/?station=XKR") == events
