"""Run every benchmark, or those named, each in a process of its own.

Those that start a CMU run embedded, and again on PostgreSQL and Redis if CMU_TEST_DATABASE_URL and
CMU_TEST_REDIS_URL are set.
"""

import os
import subprocess
import sys
from pathlib import Path

_SERVICES = ("CMU_TEST_DATABASE_URL", "CMU_TEST_REDIS_URL")
_BOTH_MODES = ("fep", "history", "housekeeping", "ingest", "many_stations", "restart")
_PRODUCTION_ONLY = ("alerta",)


def main(wanted: list[str]) -> int:
    sources = {
        path.stem: path.read_text("utf-8") for path in Path(__file__).parent.glob("[!_]*.py")
    }
    known = sorted(name for name, source in sources.items() if '__name__ == "__main__"' in source)
    if unknown := set(wanted) - set(known):
        sys.exit(f"There is no benchmark {min(unknown)!r}; there are {', '.join(known)}.")
    embedded = {name: value for name, value in os.environ.items() if name not in _SERVICES}
    production = [dict(os.environ)] if all(map(os.environ.get, _SERVICES)) else []
    failures = 0
    for name in wanted or known:
        environments = [] if name in _PRODUCTION_ONLY else [embedded]
        environments += production if name in (*_BOTH_MODES, *_PRODUCTION_ONLY) else []
        print(
            f"\n== {name}" + ("" if environments else f": needs {' and '.join(_SERVICES)}"),
            flush=True,
        )
        for environment in environments:
            failures += subprocess.call(
                [sys.executable, "-m", f"benchmarks.{name}"], env=environment
            )
    return int(failures != 0)


sys.exit(main(sys.argv[1:]))
