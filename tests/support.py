"""Small things that many tests need."""

import atexit
import os
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from runtime.ports import reserved_port

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
PRACTICE = ROOT / "tests" / "practice"

_ports = ExitStack()
atexit.register(_ports.close)


def lacking(reason):
    """Skip for want of a service or program; in CI, where nothing may be skipped, fail."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def free_port():
    """Reserved for the whole run, so no other test gets it while its server is down."""
    return _ports.enter_context(reserved_port())


def eventually(probe, timeout=30):
    """What `probe` returns, as soon as that is true."""
    deadline = time.monotonic() + timeout
    while not (found := probe()):
        assert time.monotonic() < deadline, f"still {found!r} after {timeout} s"
        time.sleep(0.05)
    return found
