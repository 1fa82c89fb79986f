"""On `PYTHONPATH`, this puts a process's clock ahead by the seconds in the file `STEP_FILE`."""

import os
import time
from pathlib import Path

_true_ns, _file = time.time_ns, Path(os.environ["STEP_FILE"])
time.time_ns = lambda: _true_ns() + int(_file.read_bytes()) * 10**9
time.time = lambda: time.time_ns() / 1e9
