"""The CMU's packages. Their names are common ones, so another program's may be found instead."""

import sys
from importlib.util import find_spec
from pathlib import Path

HOME = Path(__file__).resolve().parent.parent
APPS = (
    "runtime", "stations", "accounts", "alarms", "links", "imports", "reports", "equipment",
    "notify", "operations", "screens", "mobile", "api", "cmu",
)  # fmt: skip
PACKAGES = (*APPS, "protocols", "simulator")


def require_own_packages() -> None:
    """A CMU that ran without one would lose its pages and tasks, and say nothing."""
    for name in PACKAGES:
        own, spec = HOME / name / "__init__.py", find_spec(name)
        if not own.is_file() or spec is None or spec.origin is None:
            sys.exit(f"The CMU's package `{name}` is missing from {HOME}. Install the CMU again.")
        if Path(spec.origin).resolve() != own.resolve():
            sys.exit(
                f"{spec.origin} hides the CMU's own package `{name}`. Run the CMU from another "
                "folder, take that one off PYTHONPATH, or give the CMU its own virtual environment."
            )
