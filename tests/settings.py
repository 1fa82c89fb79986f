"""The product's settings, on a database and data folder that belong to this test run."""

import atexit
import os
import shutil
import tempfile
import uuid

_folder = os.environ["CMU_DATA_DIR"] = tempfile.mkdtemp(prefix="cmu-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
# A site's own addresses must never be tested on by accident, so tests have variables of their own.
os.environ["DATABASE_URL"] = os.environ.get("CMU_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""

from cmu.settings import *  # noqa: E402, F403
from cmu.settings import DATABASES  # noqa: E402

_database = DATABASES["default"]
if _database["ENGINE"] == "runtime.sqlite":
    _database["TEST"] = {"NAME": _database["NAME"]}  # a file, which threads can share
    _database["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
else:
    _database["TEST"] = {"NAME": f"cmu_test_{uuid.uuid4().hex[:12]}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
