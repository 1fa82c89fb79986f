"""The installed software, with versions and checksums (S 99 §4.8 i, viii).

A checksum is the SHA-256 of the names and SHA-256s of a package's files as they are on disk now.
It leaves out what differs from one installation to the next, so two PCs can be compared.
"""

import csv
import hashlib
import platform
import sys
import tomllib
from base64 import urlsafe_b64encode
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

from cmu.doctor.note import Note
from cmu.packages import HOME, PACKAGES

_OF_THE_INSTALLER = ("INSTALLER", "REQUESTED", "direct_url.json")


class Software(NamedTuple):
    name: str
    version: str
    checksum: str
    altered: tuple[str, ...] = ()
    """Files that are missing, or not as they were installed."""


def installed_software() -> list[Software]:
    python = Path(getattr(sys, "_base_executable", sys.executable))
    found = {each.name.lower(): each for each in reversed(list(distributions())) if each.name}
    if (HOME / "manage.py").exists():
        found.pop("cmu", None)
    return [
        Software("Python", platform.python_version(), (_digest(python) or b"").hex()),
        _package(found.pop("cmu")) if "cmu" in found else _checkout(),
        *(_package(found[name]) for name in sorted(found)),
    ]


def software_notes(software: Iterable[Software]) -> Iterator[Note]:
    damaged = [each for each in software if each.altered]
    for each in damaged:
        text = f"Files of {each.name} are missing or altered: {', '.join(each.altered[:3])}"
        more = f" and {len(each.altered) - 3} more" if each.altered[3:] else ""
        yield Note("fault", "Software", text + more, "Install again from the bundle.")
    if not damaged:
        yield Note("ok", "Software", "No installed file is missing or altered")


def _package(package: Distribution) -> Software:
    digests, altered = {}, []
    for name, recorded in _record(package):
        digest = digests[name] = _digest(Path(str(package.locate_file(name))))
        if digest is None or urlsafe_b64encode(digest).rstrip(b"=").decode() != recorded:
            altered.append(name)
    return Software(package.name, package.version, _checksum(digests), tuple(altered))


def _record(package: Distribution) -> Iterator[tuple[str, str]]:
    """`Distribution.files` will not do: it leaves out those that are missing."""
    for name, digest, *_ in filter(
        None, csv.reader((package.read_text("RECORD") or "").splitlines())
    ):
        varies = name.startswith("..") or name.endswith((".pyc", *_OF_THE_INSTALLER))
        if digest.startswith("sha256=") and not varies:
            yield name, digest.removeprefix("sha256=")


def _checkout() -> Software:
    project = HOME / "pyproject.toml"
    version = "unknown"
    if project.exists():
        version = tomllib.loads(project.read_text("utf-8"))["project"]["version"]
    digests = {
        file.relative_to(HOME).as_posix(): _digest(file)
        for folder in (*PACKAGES, "static", "templates")
        for file in (HOME / folder).rglob("*")
        if file.is_file() and file.suffix != ".pyc"
    }
    return Software("cmu (source)", version, _checksum(digests))


def _digest(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return None


def _checksum(digests: Mapping[str, bytes | None]) -> str:
    lines = (f"{(digests[name] or b'').hex()}  {name}\n" for name in sorted(digests))
    return hashlib.sha256("".join(lines).encode()).hexdigest()
