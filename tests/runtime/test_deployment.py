"""What an installation depends on: safe settings, a whole package, and migrations in step."""

import subprocess
import sys
import zipfile

from django.core.management import call_command

from tests.site import Site
from tests.support import CASES, ROOT


def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    site = Site(tmp_path, production=False, CMU_URL="https://cmu.example")
    assert "no issues" in site.run("check", "--deploy", "--fail-level", "WARNING")


def test_a_command_before_migrating_says_what_to_do(tmp_path):
    done = Site(tmp_path, production=False).run("load_station", CASES / "station.yaml", check=False)
    assert "cmu migrate" in done.stderr and "Traceback" not in done.stderr


def test_every_change_to_a_model_has_its_migration(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_pages_carry_the_content_security_policy(client, db):
    assert client.get("/login/")["Content-Security-Policy"].startswith("default-src 'self';")


def test_the_wheel_serves_pages_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    site = Site(tmp_path, production=False)
    script = (
        "from django.test import Client; import alarms.catalogue as rules, cmu;"
        "get = Client(HTTP_HOST='localhost').get;"
        "print(cmu.__file__, len(rules.b7_rules()), get('/login/').status_code,"
        " get('/static/css/base.css').status_code)"
    )
    command = [sys.executable, "-m", "cmu", "shell", "-v0", "-c", script]
    done = subprocess.run(
        command, cwd=tmp_path / "installed", env=site.env, capture_output=True, text=True
    )
    assert done.stdout.split() == [
        str(tmp_path / "installed/cmu/__init__.py"),
        "60",
        "200",
        "200",
    ], done.stderr
