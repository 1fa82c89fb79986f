"""The `cmu` command."""

import io
import os
import sys

from django.core.management import execute_from_command_line
from django.db import OperationalError, ProgrammingError

from cmu.environment import load_settings_file
from cmu.packages import require_own_packages


def main() -> None:
    _speak_utf8()
    require_own_packages()
    load_settings_file()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmu.settings")
    try:
        execute_from_command_line(["cmu", *sys.argv[1:]])
    except (OperationalError, ProgrammingError) as error:
        if "--traceback" in sys.argv:
            raise
        cause = str(error).splitlines()[0]
        unmade = cause.startswith(("no such table", "no such column", "relation ", "column "))
        sys.exit(f"Database error: {cause}" + "\nRun `cmu migrate` first." * unmade)


def _speak_utf8() -> None:
    """On Windows a pipe or a file would get the local code page, which has no Hindi."""
    for stream, errors in (
        (sys.stdin, "surrogateescape"),
        (sys.stdout, "backslashreplace"),
        (sys.stderr, "backslashreplace"),
    ):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors=errors)
