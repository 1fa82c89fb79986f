import io
import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from tests.imports import sheets
from tests.support import CASES, ROOT

STATION, SLUGGISH = CASES / "station.yaml", CASES / "logs" / "point-sluggish.csv"
ALARM = ("point-sluggish", "101", "momentary", "2026-03-04T06:00:30.000+05:30")


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command("analyse", *map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def alarms(*arguments):
    found = json.loads(run(*arguments, "--format", "json")[0])
    return [(one["alarm"], one["gear"], one["class"], one["begins"]) for one in found]


def test_it_makes_no_database_and_takes_each_log_by_itself(tmp_path):
    command = [sys.executable, "manage.py", "analyse", STATION, SLUGGISH, SLUGGISH, "--format=json"]
    env = {**os.environ, "CMU_DATA_DIR": str(tmp_path / "data")}
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, check=True)
    found = [(one["log"], one["alarm"]) for one in json.loads(done.stdout)]
    assert found == [(str(SLUGGISH), "point-sluggish")] * 2
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("form", ["text", "csv"])
def test_other_forms(form):
    assert "Point 101 took over" in run(STATION, SLUGGISH, "--format", form)[0]


def test_names_alone_allow_some_rules(tmp_path):
    assert alarms(SLUGGISH) == [ALARM]
    assert "no station file" in run(SLUGGISH)[1]
    assert [one[:2] for one in alarms(CASES / "logs" / "fuse-blown.csv")] == [
        ("fuse-blown", "FUSE1")
    ]
    assert alarms(CASES / "logs" / "healthy-crossing.csv") == []

    (bare := tmp_path / "bare.yaml").write_text("{format: 1, code: XKR, name: Kaveri Road}")
    assert alarms(bare, SLUGGISH) == [ALARM]


def test_each_station_of_a_file_is_judged_apart(tmp_path):
    rows = [("A", "DN", "00:00"), ("B", "DN", "00:00"), ("B", "UP", "01:00")]
    (log := tmp_path / "two.csv").write_text(
        "STATION NAME,SIGNAL NAME,SIGNAL STATUS,SIGNAL TIME\n"
        + "".join(f"{code},C1HR,{state},04/03/2026 06:{at}:000\n" for code, state, at in rows)
    )
    found = json.loads(run(log, "--format", "json")[0])
    assert [(one["station"], one["alarm"]) for one in found] == [("B", "calling-on")]


def test_a_capture_with_noise_and_repeats(plan, tmp_path):
    sent = sheets.capture(plan, "point-sluggish")
    (path := tmp_path / "line.bin").write_bytes(b"\xaa\x55junk" + sent[160:] + sent + sent[:7])
    assert alarms(STATION, path, "--captured", "2026-03-05") == [ALARM]
    assert "13 bytes were noise" in run(STATION, path)[1]
    with pytest.raises(CommandError, match="needs a station file"):
        run(path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([STATION], "at least one log"),
        ([STATION, "absent.csv"], "absent.csv: No such file"),
        (["absent.yaml", SLUGGISH], "absent.yaml: No such file"),
        ([STATION, STATION], "The columns needed are"),
        ([STATION, SLUGGISH, "--encoding", "runes"], "no text encoding called runes"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(CommandError, match=cause):
        run(*arguments)


def test_a_railways_own_names(tmp_path):
    (log := tmp_path / "log.csv").write_text(SLUGGISH.read_text().replace("WKR", "-SEEN"))
    (names := tmp_path / "names.csv").write_text("Pattern,Role\n*N-SEEN,NWKR\n*R-SEEN,RWKR\n")
    assert (alarms(log), alarms(log, "--names", names)) == ([], [ALARM])
