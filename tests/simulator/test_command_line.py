import json

import pytest
from django.core.management import call_command

from protocols.s99.framer import Framer
from simulator import LAYOUTS
from simulator.cli import main
from stations.station_file import parse_plan


def test_a_log_with_a_fault_is_read_and_judged_by_the_cmu(tmp_path, capsys):
    log = str(tmp_path / "log.csv")
    main(["log", "mallige", log, "--hours", "2", "--inject", "track-failure:MLT"])
    assert "track-failure at XML MLT began at" in capsys.readouterr().out
    call_command("analyse", str(LAYOUTS["mallige"]), log, "--format", "json")
    alarms = json.loads(capsys.readouterr().out)
    assert [(each["alarm"], each["gear"]) for each in alarms] == [("track-failure", "MLT")]


def test_a_log_is_in_the_stations_own_time(tmp_path):
    main(
        ["log", "kaveri-road", str(tmp_path / "log"), "--hours", "0", "--start", "2026-03-04T06:00"]
    )
    lines = (tmp_path / "log").read_text().splitlines()
    assert lines[0] == "Date,Time,Channel No,Field Function,Status/Value"
    assert {"04/03/2026,06:00:00.000,1,AWTPR,UP", "04/03/2026,06:00:00.000,1,MAINS,230.0"} < {
        *lines
    }


def test_a_capture_is_whole_packets(tmp_path, capsys):
    main(["capture", str(LAYOUTS["palash-halt"]), str(tmp_path / "raw"), "--hours", "1"])
    framer = Framer()
    framer.feed((tmp_path / "raw").read_bytes())
    assert capsys.readouterr().out.startswith(f"{framer.packets} packets")
    assert (framer.packets > 100, framer.skipped_bytes) == (True, 0)


@pytest.mark.parametrize(
    ("given", "code"), [(["mallige"], "XML"), (["--inputs", "300", "--number", "7"], "X0007")]
)
def test_a_station_file_is_printed(given, code, capsys):
    main(["station", *given])
    assert parse_plan(capsys.readouterr().out).code == code


def test_layouts_and_faults_are_listed(capsys):
    main(["layouts"])
    main(["faults", "palash-halt"])
    lines = {line.split()[0]: line.split()[1:] for line in capsys.readouterr().out.splitlines()}
    assert lines["mallige"][0] == "XML"
    assert (lines["point-failure"], lines["calling-on"]) == (["31,", "32"], ["-"])


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ("log nowhere out", "neither a file nor one of"),
        ("log bare.yaml out", "lists no inputs"),
        ("log wrong.yaml out", "wrong.yaml"),
        ("log mallige out --hours -1", "must be from 0"),
        ("log mallige out --hours nan", "must be from 0"),
        ("log mallige out --start yesterday", "is not a time"),
        ("log mallige out --inject calling-on", "no station has gear"),
        ("log mallige out --wear rust", "no kind of wear"),
        ("log mallige missing/out", "missing"),
        ("send mallige --port 70000", "is not a port"),
        ("send mallige mallige --port 9", "two stations have the code"),
        ("send mallige kaveri-road --port 9", "for each of valley, xkr"),
        ("send mallige --port coast=9", "no port is given for network 'valley'"),
    ],
)
def test_bad_input_is_refused_with_the_reason(given, reason, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare.yaml").write_text("{format: 1, code: X, name: Bare}")
    (tmp_path / "wrong.yaml").write_text("format: 2")
    with pytest.raises(SystemExit) as refusal:
        main(given.split())
    assert reason in f"{refusal.value.code} {capsys.readouterr().err}"
    assert not (tmp_path / "out").exists()
