"""The `cmu` command on a PC that is not a developer's, and `cmu doctor`."""

import os
import subprocess
import sys
from base64 import urlsafe_b64encode
from hashlib import sha256
from importlib.metadata import distributions

import pytest

from cmu import environment, packages
from cmu.doctor import software
from cmu.doctor.machine import machine_notes
from cmu.doctor.site import site_notes
from links.models import LinkHealth
from tests.network.support import add_link
from tests.runtime.test_serving import make_certificate
from tests.site import Site
from tests.support import ROOT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_settings_file_beside_the_environment(tmp_path, monkeypatch, encoding):
    text = (
        '# Note\r\nCMU_DATA_DIR = D:\\डेटा\\new\r\nCMU_URL="a#b=c"\r\nCMU_HOST=file\r\nCMU_KEY=\r\n'
    )
    (tmp_path / "cmu.env").write_bytes(text.encode(encoding))
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    monkeypatch.setattr(os, "environ", {"CMU_HOST": "terminal"})
    environment.load_settings_file()
    assert os.environ == {
        "CMU_DATA_DIR": "D:\\डेटा\\new",
        "CMU_URL": "a#b=c",
        "CMU_HOST": "terminal",
    }


def test_a_bad_line_of_settings_is_named(tmp_path):
    (tmp_path / "cmu.env").write_text("A=1\nset CMU_URL=x\n")
    with pytest.raises(SystemExit, match=r"cmu\.env, line 2"):
        environment.read_settings(tmp_path / "cmu.env")


def test_hindi_is_piped_as_utf8_whatever_the_code_page(tmp_path):
    site = Site(tmp_path, production=False, PYTHONIOENCODING="cp1252")
    assert site.run("shell", "-v0", "-c", "print(input(), 'मार्ग')", input="कावेरी") == "कावेरी मार्ग\n"


def test_another_package_of_the_same_name_stops_the_command(tmp_path):
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports/__init__.py").touch()
    command, env = [sys.executable, "-m", "cmu", "check"], os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode and f"{tmp_path / 'reports/__init__.py'} hides" in done.stderr


def test_a_missing_package_stops_the_command(monkeypatch):
    monkeypatch.setattr(packages, "PACKAGES", ("cmu", "lost"))
    with pytest.raises(SystemExit, match="`lost` is missing"):
        packages.require_own_packages()


def troubles(notes):
    return "\n".join(" ".join(note) for note in notes if note.level != "ok")


def test_the_doctor_on_settings_and_certificates(tmp_path, monkeypatch, settings):
    settings.SITE_URL = "https://cmu.example"
    for name, days, trouble in [
        ("cmu.example", 100, ""),
        ("cmu.example", 5, "warning HTTPS The certificate holds"),
        ("cmu.example", -1, "fault HTTPS The certificate holds"),
        ("other", 100, "fault HTTPS The certificate is for other"),
    ]:
        certificate, key = make_certificate(tmp_path, name, days)
        monkeypatch.setenv("CMU_CERTIFICATE", certificate), monkeypatch.setenv("CMU_KEY", key)
        found = troubles(note for note in machine_notes() if note.subject == "HTTPS")
        assert found.startswith(trouble) and bool(found) == bool(trouble)
    monkeypatch.setenv("CMU_DATADIR", "x"), monkeypatch.setenv("CMU_BACKUP_HOURS", "daily")
    found = troubles(machine_notes())
    assert "Did you mean CMU_DATA_DIR?" in found and "must be a whole number" in found


def test_the_doctor_on_a_site_that_is_half_set_up(db):
    link = add_link(url="serial://COM9")
    LinkHealth.objects.create(link=link, host="pc", fault="cannot open: no such port")
    found = troubles(site_notes())
    for remedy in ("cmu add_administrator", "Start the service", "Serial ports here", "Add one"):
        assert remedy in found


def test_the_doctor_notices_altered_and_missing_files(tmp_path, monkeypatch):
    digest = urlsafe_b64encode(sha256(b"x = 1").digest()).rstrip(b"=").decode()
    (info := tmp_path / "part-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: part\nVersion: 1.0\n")
    (info / "RECORD").write_text(f"a.py,sha256={digest},5\nb.py,sha256={digest},5\nRECORD,,\n")
    for name in "ab":
        (tmp_path / f"{name}.py").write_text("x = 1")
    monkeypatch.setattr(software, "distributions", lambda: distributions(path=[str(tmp_path)]))
    sound = software.installed_software()[-1]
    (tmp_path / "a.py").write_text("x = 2"), (tmp_path / "b.py").unlink()
    damaged = software.installed_software()[-1]
    assert (sound.name, sound.version, sound.altered) == ("part", "1.0", ())
    assert damaged.altered == ("a.py", "b.py") and damaged.checksum != sound.checksum
