"""Build a folder from which the CMU installs on a machine with no internet."""

import argparse
import hashlib
import json
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DEPLOY = ROOT / "deploy"
_NO_WHEEL = ("http-ece",)
"""Pure Python, but published only as source."""
_GLIBC = range(17, 29)
"""The minor versions of glibc 2 that a Linux wheel may ask for."""


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="run.py bundle", description=__doc__)
    parser.add_argument("system", choices=["windows", "linux"])
    parser.add_argument(
        "--python",
        type=_python_version,
        default=".".join(platform.python_version_tuple()[:2]),
        help="the version on that machine; by default %(default)s",
    )
    parser.add_argument("--machine", choices=["x86_64", "aarch64"], default="x86_64")
    parser.add_argument("--output", type=Path, metavar="FOLDER", help="by default, under dist/")
    given = parser.parse_args(arguments)
    if given.system == "windows" and given.machine != "x86_64":
        parser.error("a bundle for Windows is for x86_64")
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    target = {"system": given.system, "python": given.python, "machine": given.machine}
    folder = given.output or ROOT / f"dist/cmu-{version}-{given.system}-python{given.python}"
    if folder.exists():
        parser.error(f"{folder} exists already; remove it, or give another --output")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch) / "bundle"
        _gather_wheels(draft / "wheels", **target)
        _add_installer(draft, given.system, given.python)
        _write_manifest(draft, {"version": version, **target})
        draft.rename(folder)
    command = "install.cmd" if given.system == "windows" else "sh install.sh"
    print(f"Copy {folder} to the machine, which needs Python {given.python}, and run {command}")
    return 0


def _python_version(text: str) -> str:
    if not re.fullmatch(r"3\.(1[1-9]|[2-9][0-9])", text):
        raise argparse.ArgumentTypeError("must be like 3.12, and 3.11 or later")
    return text


def _gather_wheels(wheels: Path, system: str, python: str, machine: str) -> None:
    # pip would judge each marker by this machine, so all are fetched and the installer chooses.
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pins = [line.partition(";")[0].strip() for line in lines if line and line[0] != "#"]
    to_build = [pin for pin in pins if pin.partition("==")[0] in _NO_WHEEL]
    platforms = ["win_amd64"]
    if system == "linux":
        platforms = [
            f"manylinux{glibc}_{machine}" for glibc in (2014, *(f"_2_{n}" for n in _GLIBC))
        ]
    print(f"Fetching {len(pins)} packages for {system}, Python {python} ...", flush=True)
    _pip("wheel", "--wheel-dir", str(wheels), str(ROOT), *to_build)
    _pip(
        "download",
        *("--dest", str(wheels), "--only-binary", ":all:", "--python-version", python),
        *(f"--platform={name}" for name in platforms),
        *(pin for pin in pins if pin not in to_build),
        "pip",  # Debian's Python comes without it
    )


def _pip(command: str, *arguments: str) -> None:
    quietly = ("--no-deps", "--quiet", "--disable-pip-version-check")
    if subprocess.call([sys.executable, "-m", "pip", command, *quietly, *arguments]):
        sys.exit("No bundle was made; see pip's message above.")


def _add_installer(bundle: Path, system: str, python: str) -> None:
    own = ("install.cmd", "cmu-winsw.xml") if system == "windows" else ("install.sh", "cmu.service")
    for name in ("install.py", "cmu.env", *own):
        text = (DEPLOY / name).read_text("utf-8").replace("@PYTHON@", python)
        (bundle / name).write_text(text, "utf-8", newline="\r\n" if system == "windows" else "\n")
    for name in ("requirements.txt", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, bundle)
    shutil.copytree(ROOT / "docs", bundle / "docs")


def _write_manifest(bundle: Path, facts: dict[str, str]) -> None:
    digests = {
        file.relative_to(bundle).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in sorted(bundle.rglob("*"))
        if file.is_file()
    }
    (bundle / "bundle.json").write_text(json.dumps({**facts, "sha256": digests}, indent=1), "utf-8")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
