"""Install the CMU from this bundle, or upgrade it after a backup. Nothing is fetched."""

from __future__ import annotations

import argparse
import getpass
import hashlib
import html
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import time
import venv
from pathlib import Path

BUNDLE = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
_UNFINISHED = "unfinished"
_SERVICE_SETTING = re.compile(r'[ \t]*<env\s+name="([^"]+)"\s+value="([^"]*)"\s*/>\s*?\n?')
_HAS_PULSE = """
import time
from links.models import Gateway
pulse = lambda: list(Gateway.objects.order_by("pk").values_list("seen_at"))
before = pulse()
time.sleep(3)
print(pulse() != before)
"""


class Refusal(Exception):
    pass


class Installation:
    """A folder with the program in `venv`, its settings in `cmu.env`, and usually its `data`."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.venv, self.previous = home / "venv", home / "venv.previous"
        self.settings_file, self.winsw = home / "cmu.env", home / "cmu-winsw.xml"
        self.python = self.venv / ("Scripts/python.exe" if WINDOWS else "bin/python")
        self.command = home / ("cmu.cmd" if WINDOWS else "cmu")
        self.settings: dict[str, str] = {}

    @property
    def data(self) -> Path:
        return Path(self.settings.get("CMU_DATA_DIR") or Path.home() / ".cmu")

    @property
    def on_sqlite_in_data(self) -> bool:
        return not self.settings.get("DATABASE_URL")

    def install(self, version: str, data: Path | None, back_up: bool) -> None:
        if (self.home / "pyvenv.cfg").exists():
            raise Refusal(f"{self.home} is a virtual environment; see docs/install.md, 'By hand'.")
        self.home.mkdir(parents=True, exist_ok=True)
        if (self.venv / _UNFINISHED).exists():
            self._put_back_program()
        self._check_version(version)
        self._settle_settings(data)
        backup = None
        if back_up and self.venv.exists():
            backup = self._back_up()
        try:
            self._install_program()
            if back_up and not self.previous.exists():
                backup = self._back_up()  # of data that came without its program
            self._migrate(backup)
        except BaseException:
            if (self.venv / _UNFINISHED).exists():
                self._put_back_program()
            raise
        self._write_helpers()

    def _check_version(self, version: str) -> None:
        for info in self.venv.glob("[Ll]ib/**/site-packages/cmu-*.dist-info"):
            if _numbers(info.name) > _numbers(version):
                raise Refusal(f"{info.stem} is installed, which is later than {version}.")

    def _settle_settings(self, data: Path | None) -> None:
        sys.path.insert(0, str(_wheel("cmu")))
        from cmu.environment import read_settings

        if not self.settings_file.exists():
            # A service that was set up by hand has its settings in its own file.
            service = self.winsw.read_text("utf-8") if self.winsw.exists() else ""
            found = {name: html.unescape(v) for name, v in _SERVICE_SETTING.findall(service)}
            found.setdefault("CMU_DATA_DIR", str(data or self._likely_data_folder()))
            text = (BUNDLE / "cmu.env").read_text("utf-8")
            self.settings_file.touch(mode=0o600)
            self.settings_file.write_text(
                text + "".join(f"{name}={value}\n" for name, value in found.items()), "utf-8"
            )
        self.settings = read_settings(self.settings_file)
        if data and data != self.data:
            raise Refusal(f"{self.settings_file} puts the data in {self.data}; change it there.")
        if (
            sys.platform != "win32"
            and self.data.exists()
            and self.data.stat().st_uid != os.getuid()
        ):
            raise Refusal(f"{self.data} belongs to another user. Run this as that user.")

    def _likely_data_folder(self) -> Path:
        own, usual = self.home / "data", Path.home() / ".cmu"
        in_use = self.venv.exists() and not own.exists() and usual.exists()
        return Path(os.environ.get("CMU_DATA_DIR") or (usual if in_use else own)).resolve()

    def _back_up(self) -> Path | None:
        if self.on_sqlite_in_data and not (self.data / "cmu.sqlite3").exists():
            return None
        # Not among the scheduled backups, of which only the newest are kept.
        backup = self.data / "upgrades" / time.strftime("before-%Y%m%d-%H%M%S.zip")
        try:
            running = self._cmu(
                "shell", "--verbosity=0", "--command", f"exec({_HAS_PULSE!r}, {{}})"
            )
            if running != "True":
                print(f"Backed up to {self._cmu('backup', str(backup))}", flush=True)
        except Refusal as error:
            raise Refusal(
                f"{error}\nNo backup could be made. If this cannot be mended, stop the CMU, "
                "copy its data by hand, and run this again with --no-backup."
            ) from None
        if running == "True":
            raise Refusal("The CMU is running. Stop it, and run this again.")
        return backup

    def _install_program(self) -> None:
        print(f"Installing into {self.venv} ...", flush=True)
        if self.previous.exists():
            shutil.rmtree(self.previous)
        if self.venv.exists():
            self.venv.rename(self.previous)
        self.venv.mkdir()
        (self.venv / _UNFINISHED).touch()
        venv.create(self.venv, symlinks=not WINDOWS)
        self._run(
            str(_wheel("pip") / "pip"),
            *("install", "--isolated", "--no-index", "--quiet", "--disable-pip-version-check"),
            *("--find-links", str(BUNDLE / "wheels"), "-r", str(BUNDLE / "requirements.txt")),
            str(_wheel("cmu")),
        )
        self._cmu("check")

    def _migrate(self, backup: Path | None) -> None:
        print(f"Bringing the data in {self.data} up to date ...", flush=True)
        try:
            self._cmu("migrate")
        except Refusal as error:
            self._put_back_program()
            if backup and self.venv.exists() and self.on_sqlite_in_data:
                for file in self.data.glob("cmu.sqlite3*"):
                    file.replace(backup.with_name(f"{backup.stem}-failed-{file.name}"))
                self._cmu("restore", str(backup))
            elif backup:
                raise Refusal(
                    f"{error}\nThe data may be half upgraded: restore {backup}."
                ) from None
            raise
        (self.venv / _UNFINISHED).unlink()

    def _put_back_program(self) -> None:
        shutil.rmtree(self.venv)
        if self.previous.exists():
            self.previous.rename(self.venv)

    def _write_helpers(self) -> None:
        if WINDOWS:
            self.command.write_text('@"%~dp0venv\\Scripts\\cmu.exe" %*\n', "utf-8")
            service = (self.winsw if self.winsw.exists() else BUNDLE / self.winsw.name).read_text(
                "utf-8"
            )
            self.winsw.write_text(_SERVICE_SETTING.sub(self._unless_moved, service), "utf-8")
            return
        if not self.command.is_symlink():
            self.command.symlink_to("venv/bin/cmu")
        if not (unit := self.home / "cmu.service").exists():
            text = (BUNDLE / unit.name).read_text("utf-8")
            unit.write_text(text.format(command=self.command, user=getpass.getuser()), "utf-8")

    def _unless_moved(self, setting: re.Match[str]) -> str:
        return "" if setting[1] in self.settings else setting[0]

    def _cmu(self, *arguments: str) -> str:
        return self._run("-P", "-m", "cmu", *arguments)

    def _run(self, *arguments: str) -> str:
        foreign = ("CMU_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PYTHONPATH")
        inherited = {name: v for name, v in os.environ.items() if not name.startswith(foreign)}
        done = subprocess.run(
            [str(self.python), "-X", "utf8", *arguments],
            env={**inherited, **self.settings},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            raise Refusal((done.stderr or done.stdout).strip()[-2000:])
        return done.stdout.strip()


def check_bundle() -> str:
    """That it is whole, and for this machine. Returns its version."""
    manifest = json.loads((BUNDLE / "bundle.json").read_text("utf-8"))
    machine = platform.machine().lower().replace("amd64", "x86_64")
    here = {
        "system": platform.system().lower(),
        "machine": machine if sys.maxsize > 2**32 else "32-bit",
        "python": ".".join(platform.python_version_tuple()[:2]),
    }
    if any(manifest[fact] != value for fact, value in here.items()):
        said = "{system} ({machine}) with Python {python}".format
        raise Refusal(f"This bundle is for {said(**manifest)}, and this is {said(**here)}.")
    for name, digest in manifest["sha256"].items():
        file = BUNDLE / name
        if not file.is_file() or hashlib.sha256(file.read_bytes()).hexdigest() != digest:
            raise Refusal(f"{file} is missing or damaged. Copy the bundle again.")
    for file in (BUNDLE / "wheels").iterdir():
        if file.suffix == ".whl" and f"wheels/{file.name}" not in manifest["sha256"]:
            raise Refusal(f"{file} is no part of this bundle. Copy the bundle to an empty folder.")
    return str(manifest["version"])


def _wheel(name: str) -> Path:
    return next((BUNDLE / "wheels").glob(f"{name}-*.whl"))


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall("[0-9]+", version)]


def main() -> None:
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    parser = argparse.ArgumentParser(description=__doc__)
    usual = "C:\\CMU" if WINDOWS else "/opt/cmu"
    parser.add_argument("folder", nargs="?", type=Path, default=usual, help=f"by default {usual}")
    parser.add_argument("--data", type=Path, help="the data folder; by default, in that folder")
    parser.add_argument("--no-backup", action="store_true", help="upgrade even without one")
    given = parser.parse_args()
    installation = Installation(given.folder.resolve())
    try:
        version = check_bundle()
        installation.install(version, given.data and given.data.resolve(), not given.no_backup)
    except (Refusal, OSError) as error:
        sys.exit(f"{error}\nThe CMU was not installed.")
    print(
        f"CMU {version} is installed, with its settings in {installation.settings_file}.\n"
        f"Start its service, or run: {installation.command} serve\n"
        f"To check it, run: {installation.command} doctor"
    )


if __name__ == "__main__":
    main()
