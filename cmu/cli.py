"""The `cmu` command."""

import os
import sys

from django.core.management import execute_from_command_line
from django.db import OperationalError, ProgrammingError


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmu.settings")
    try:
        execute_from_command_line(["cmu", *sys.argv[1:]])
    except (OperationalError, ProgrammingError) as error:
        if "--traceback" in sys.argv:
            raise
        cause = str(error).splitlines()[0]
        unmade = cause.startswith(("no such table", "no such column", "relation ", "column "))
        sys.exit(f"Database error: {cause}" + "\nRun `cmu migrate` first." * unmade)
