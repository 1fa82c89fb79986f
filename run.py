#!/usr/bin/env python3
"""Try the CMU with nothing but Python. A command makes `.venv` and installs what it needs there.

python3 run.py demo [--port N]   simulated stations, with a login printed
python3 run.py test [ARGS]       the tests; arguments go to pytest
python3 run.py bench [NAME ...]  the benchmarks
python3 run.py bundle SYSTEM     a folder that installs on `windows` or `linux` with no internet
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST = ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
COMMANDS = {
    "demo": ("requirements.txt", [str(ROOT / "manage.py"), "demo"]),
    "test": ("requirements-dev.txt", PYTEST),
    "bench": ("requirements-dev.txt", ["-m", "benchmarks"]),
}


def install(requirements: str) -> None:
    """Does nothing if these very requirements were installed before."""
    pins = b"".join(file.read_bytes() for file in sorted(ROOT.glob("requirements*.txt")))
    done = VENV / f".installed-{requirements}-{hashlib.sha256(pins).hexdigest()[:16]}"
    if done.exists():
        return
    print(f"Installing {requirements} into {VENV} ...", flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--requirement", str(ROOT / requirements)]):
        sys.exit("The install failed; see pip's message above.")
    done.touch()


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The CMU needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments[:1] == ["bundle"]:
        return subprocess.call([sys.executable, str(ROOT / "deploy/bundle.py"), *arguments[1:]])
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__)
        return 0 if arguments in (["-h"], ["--help"]) else 2
    requirements, program = COMMANDS[arguments[0]]
    install(requirements)
    os.chdir(ROOT)
    command = [str(PYTHON), *program, *arguments[1:]]
    if os.name == "posix":
        os.execv(PYTHON, command)  # so that a signal to this process reaches the command
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
