"""Runs the demo in a process and a folder of its own, so that it cannot touch a real CMU's data."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from django.conf import settings

_INHERITED = ("CMU_ALLOWED_HOSTS", "CMU_LOG_FORMAT", "CMU_LOG_LEVEL", "CMU_SMS_URL", "CMU_TIMEZONE")
_SOURCE = Path(__file__).resolve().parents[2]
_STOPPING_S = 15


def launch(host: str, port: int) -> int:
    """Until interrupted. Returns the exit status."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settings.DATA_DIR.mkdir(parents=True, exist_ok=True)
    folder = tempfile.mkdtemp(prefix="demo-", dir=settings.DATA_DIR)
    command = [sys.executable, "-P", "-m", "cmu.demo", host, str(port), folder]
    # It stops when its standard input closes, which also happens if this process is killed.
    demo = subprocess.Popen(command, env=_environment(), stdin=subprocess.PIPE)
    try:
        return demo.wait()
    except KeyboardInterrupt:
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            demo.communicate(timeout=_STOPPING_S)
        return 0
    finally:
        demo.kill()
        demo.wait()
        shutil.rmtree(folder, ignore_errors=True)


def _environment() -> dict[str, str]:
    environment = {
        name: value
        for name, value in os.environ.items()
        if name in _INHERITED or not name.startswith(("CMU_", "DATABASE_URL", "REDIS_URL"))
    }
    if (_SOURCE / "manage.py").exists():  # a checkout, which may not be installed
        paths = (str(_SOURCE), os.environ.get("PYTHONPATH"))
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return environment
