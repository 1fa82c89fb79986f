"""A station file is read as its author meant it, or refused with every error and its line."""

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from stations.models import Station
from stations.plan import Relay
from stations.station_file import MAX_BYTES, StationFile, StationFileError, parse_plan
from tests.support import CASES

HEAD = "format: 1\ncode: X\nname: Y\n"
TEXT = (CASES / "station.yaml").read_text()


def problems(content):
    with pytest.raises(StationFileError) as refusal:
        StationFile.parse(content)
    return [str(problem) for problem in refusal.value.problems]


def test_roles_bind_by_name_or_by_override():
    plan = parse_plan(
        HEAD + "inputs: [1tpr, s1_hr, S1 G(N)LR, MLT OCC]\n"
        "tracks: {1T: {next: MLT}, MLT: {relays: {TPR: {input: MLT OCC, inverted: true}}}}\n"
        "signals: {S1: {relays: {ASR: S1 G(N)LR}}}"
    )
    assert plan.relays(plan.tracks["1T"]) == {"TPR": Relay("1tpr")}
    assert plan.relays(plan.tracks["MLT"]) == {"TPR": Relay("MLT OCC", inverted=True)}
    assert plan.relays(plan.signals["S1"]) == {"HR": Relay("s1_hr"), "ASR": Relay("S1 G(N)LR")}
    assert plan.tracks["MLT"].next == ("1T",)


def test_names_stay_text():
    assert list(parse_plan(HEAD + "points: {010: , 101: , NO: , 1e3: }").points) == [
        "010",
        "101",
        "NO",
        "1e3",
    ]


def test_limits_of_supplies_follow_the_specification():
    supplies = parse_plan(TEXT).supplies
    assert [(supplies[n].min, supplies[n].max) for n in ("MAINS", "PANELDC")] == [
        (207, 253),
        (22.5, 28),
    ]


def test_every_error_is_given_with_its_line():
    assert problems(
        HEAD + "timezone: Mars\ntracks:\n  1T: {next: [2T], lenght_m: 4}\n"
        "signals:\n  S1: {kind: outer, relays: {HR: NOPE}}\n"
        "loggers:\n- {id: 300, network: a, digital: {1: A, 2: a}}\n"
    ) == [
        "line 4: timezone: 'Mars' is not a time zone such as Asia/Kolkata",
        "line 6: tracks.1T.lenght_m: unknown key; did you mean 'length_m'?",
        "line 6: tracks.1T.next: there is no track '2T'",
        "line 8: signals.S1.kind: must be one of distant, home, starter, advanced_starter, "
        "calling_on, shunt, gate, automatic, ibs, not 'outer'",
        "line 8: signals.S1.relays.HR: there is no input 'NOPE'",
        "line 10: loggers.digital.2: input 'a' is already wired on line 10",
        "line 10: loggers.id: '300' must be a whole number from 1 to 254",
    ]


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        pytest.param(HEAD + BOMB, "counting aliases", id="aliases"),
        pytest.param(HEAD + "x: " + "[" * 5000, "nest", id="nesting"),
        pytest.param(b" " * (MAX_BYTES + 1), "larger than", id="size"),
        (HEAD + "points: {101: {}, '101': {}}", "twice"),
        (HEAD + "x: 'open", "not YAML"),
        (HEAD + "x: \0", "line 4: not YAML"),
        (HEAD + "---\n" + HEAD, "second document"),
        ("Date,Time\n1,2", "not a station file"),
    ],
)
def test_what_cannot_be_read_is_refused(content, complaint):
    assert complaint in problems(content)[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(encoding):
    assert StationFile.parse(TEXT.replace("\n", "\r\n").encode(encoding)).text == TEXT


def test_a_windows_code_page_is_read_with_a_warning():
    file = StationFile.parse(HEAD.replace("Y", "Mahé\xa0Road").encode("cp1252"))
    assert file.plan.name == "Mahé Road"
    assert str(file.warnings[0]).startswith("line 3: not UTF-8, so read as Windows-1252")


def test_a_key_of_the_users_own_is_a_warning():
    assert list(map(str, StationFile.parse(HEAD + "surveyed: 2020").warnings)) == [
        "line 4: surveyed: unknown key, ignored"
    ]


@settings(max_examples=150)
@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.text(":-[]{},&*'\n 01aT#", max_size=6))
def test_any_edit_gives_a_plan_or_placed_errors(at, cut, inserted):
    text = TEXT[:at] + inserted + TEXT[at + cut :]
    try:
        assert parse_plan(text).code
    except StationFileError as error:
        assert error.problems and all(0 < p.line <= text.count("\n") + 2 for p in error.problems)


def test_one_wrong_file_loads_none(db, tmp_path):
    (tmp_path / "bad.yaml").write_text("format: 2\ncode: B\nname: B")
    with pytest.raises(CommandError, match=r"bad\.yaml, line 1: format"):
        call_command("load_station", CASES / "station.yaml", tmp_path / "bad.yaml")
    assert not Station.objects.exists()
