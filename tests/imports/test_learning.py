"""`cmu learn`: station files found from logs, and audited against them."""

import io
import json
from functools import cache
from random import Random

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from alarms.analysis import analyse
from benchmarks.learning import layout_facts
from imports.learning.audit import audit
from imports.learning.history import History
from imports.learning.station import learn, revise
from simulator import ALL_LAYOUTS, Simulation, layout, write_log
from stations.readings import Reading
from stations.station_file import parse_plan, read_plan
from tests.simulator.support import DAY, HOUR, START
from tests.support import CASES

HEAD = {"code": "X", "name": "X"}
HEALTHY_DAY = str(CASES / "logs" / "healthy-day.csv")
KAVERI = ALL_LAYOUTS["kaveri-road"].read_text(encoding="utf-8")


@cache
def day(name, seed=0, hours=12, faults=(), everyday=False):
    simulation = Simulation(layout(name), START, seed, everyday=everyday)
    for at, fault in enumerate(faults):
        simulation.inject(fault, at=START + at * HOUR // 2)
    return list(simulation.readings(START + hours * HOUR))


def learnt(readings):
    return parse_plan(learn(History(readings), HEAD).station_file)


def run(*arguments):
    call_command("learn", *map(str, arguments), stdout=(out := io.StringIO()), stderr=io.StringIO())
    return out.getvalue()


@pytest.mark.parametrize("name", ALL_LAYOUTS)
def test_a_layout_is_found_and_nothing_is_invented(name):
    found, true = learnt(day(name)), layout(name)
    facts, whole = layout_facts(found), layout_facts(true)
    for kind in whole:
        assert facts[kind] <= whole[kind]
        assert len(facts[kind]) > 0.6 * len(whole[kind])
    for signal in found.signals.values():
        assert signal.kind == true.signals[signal.name].kind
    for point in found.points.values():
        legs = {(end.track, end.toe, end.normal) for end in true.points[point.name].ends}
        assert {(end.track, end.toe, end.normal) for end in point.ends if end.track} <= legs
    berths = {name for name, track in true.tracks.items() if track.berth}
    assert {name for name, track in found.tracks.items() if track.berth} == berths


def test_the_learnt_file_is_quiet_on_another_day_and_catches_faults():
    plan = learnt(day("kaveri-road"))
    assert plan.gates["LC21"].track in ("3T", "102T")
    assert {name for name, route in plan.routes.items() if route.gates} == {
        "S3-E", "S4-E", "S11-ML", "S11-L1",
    }  # fmt: skip
    assert analyse(plan, day("kaveri-road", seed=1, hours=6)) == []
    faults = ("track-failure", "signal-passed-at-danger")
    raised = {each.rule for each in analyse(plan, day("kaveri-road", 2, 3, faults))}
    assert raised >= set(faults)


def test_faults_do_not_become_layout():
    faults = (
        "block-joint", "cut-cable", "track-did-not-drop", "track-feed-break", "point-burst",
        "signal-passed-at-danger", "next-line-signal", "wet-track", "track-behind-train",
    ) * 2  # fmt: skip
    readings = day("kaveri-road", hours=16, faults=faults, everyday=True)
    found, whole = layout_facts(learnt(readings)), layout_facts(layout("kaveri-road"))
    assert found["joints"] == whole["joints"]
    assert all(found[kind] <= whole[kind] for kind in whole)
    assert audit(layout("kaveri-road"), History(readings)).disagreements == []


def test_where_names_say_nothing_behaviour_gives_the_roles():
    true = layout("kaveri-road")
    relays = [name for name in true.inputs if name not in true.supplies]
    masks = dict(zip(relays, (f"in{n}" for n in Random(0).sample(range(999), 150)), strict=True))
    names = {mask: name for name, mask in masks.items()}
    plan = learnt(
        each._replace(input=masks.get(each.input, each.input)) for each in day("kaveri-road")
    )
    bound = {names[r.input]: role for gear in plan.gear() for role, r in plan.relays(gear).items()}
    assert (len(plan.tracks), len(plan.points), len(plan.signals)) == (10, 2, 8)
    assert {"101NWKR", "102RWR", "MLTPR", "S1HR", "S1DR", "S1RECR", "S1DECR", "S1ASR"} <= {*bound}
    assert all(name.endswith(role) for name, role in bound.items())
    assert len(layout_facts(plan)["routes"]) == 10


@pytest.mark.parametrize("name", ["2TPR", "MLTPR", "S1HR", "S3ASR", "S11RECR", "101RWKR", "S4GNR"])
def test_a_back_contact_is_found(name):
    readings = [r._replace(value=not r.value) if r.input == name else r for r in day("kaveri-road")]
    plan = learnt(readings)
    relays = (relay for gear in plan.gear() for relay in plan.relays(gear).values())
    assert [relay.input for relay in relays if relay.inverted] == [name]
    assert layout_facts(plan) == layout_facts(learnt(day("kaveri-road")))
    assert [
        each.gear for each in audit(layout("kaveri-road"), History(readings)).disagreements
    ] == [name]


@pytest.mark.parametrize(
    ("right", "wrong", "subject"),
    [
        ("S3: {kind: starter, rear: MLT", "S3: {kind: starter, rear: L1T", "Signal S3"),
        ("toe: 2T, normal: MLT, reverse: L1T", "toe: 2T, normal: L1T, reverse: MLT", "Point 101"),
        ("next: [4T], boundary: true", "next: [4T]", "Track AET"),
        (
            "[101T, 2T], points: {'101': reverse}",
            "[101T, 2T], points: {'101': normal}",
            "Route S14-W",
        ),
        ("BLOCK W: {signal: S18}", "BLOCK W: {signal: S8}", "Block BLOCK W"),
    ],
)
def test_a_wrong_file_is_found_out_and_put_right(right, wrong, subject):
    text, history = KAVERI.replace(right, wrong), History(day("kaveri-road"))
    assert subject in [each.subject for each in audit(parse_plan(text), history).disagreements]
    mended = revise(text, parse_plan(text), history).station_file
    assert audit(parse_plan(mended), history).disagreements == []
    assert parse_plan(mended).tracks["MLT"].length_m == 720
    assert mended.startswith("# A crossing station")


@pytest.mark.parametrize("name", ALL_LAYOUTS)
def test_a_true_file_agrees_with_everyday_working(name):
    text = ALL_LAYOUTS[name].read_text(encoding="utf-8")
    revised = revise(text, layout(name), History(day(name, everyday=True)))
    assert (revised.disagreements, revised.station_file) == ([], text)


def test_a_command_for_several_points_is_reported_and_raises_nothing():
    shared = {"101NWR": "WNx", "102NWR": "WNx", "101RWR": "WRx", "102RWR": "WRx"}
    masks = shared | {
        f"{p}{lie}WKR": f"{p} {mask}" for p in (101, 102) for lie, mask in ("Na", "Rb")
    }
    readings = [r._replace(input=masks.get(r.input, r.input)) for r in day("kaveri-road")]
    result = learn(History(readings), HEAD)
    assert {fact.gear for fact in result.facts if "WRx as its RWR" in fact.says} == {"101", "102"}
    assert analyse(parse_plan(result.station_file), readings) == []


def test_a_platform_that_is_nearly_always_occupied_is_no_back_contact():
    tracks = ("ATPR", "BTPR", "MTPR", "CTPR", "DTPR")
    moves = [(0, 0, 0), (10, 1, 0), (15, 0, 1), (20, 2, 0), (25, 1, 1), (300, 3, 0), (305, 2, 1),
             (310, 4, 0), (315, 3, 1), (325, 4, 1)]  # fmt: skip
    readings = [Reading(START, name, True, True) for name in tracks] + [
        Reading(START + (5 + train * 330 + second) * 1000, tracks[at], bool(up))
        for train in range(30)
        for second, at, up in moves
    ]
    plan = learnt(readings)
    assert set(plan.tracks["MT"].next) == {"BT", "CT"}
    assert not plan.track_relay(plan.tracks["MT"]).inverted


def test_memory_is_bounded_by_forgetting_the_oldest_changes():
    history = History(day("kaveri-road"), most=4000)
    assert history.changes <= 4000
    assert history.since > START + 4 * HOUR
    result = learn(history, HEAD)
    assert "only its latest part" in " ".join(result.notices)
    assert len(layout_facts(parse_plan(result.station_file))["joints"]) == 10


@given(
    st.lists(
        st.tuples(
            st.integers(0, 9000),
            st.sampled_from(
                ["1TPR", "2TPR", "3TPR", "S1HR", "S1ARR", "9NWKR", "9RWKR", "a", "b: #c"]
            ),
            st.sampled_from([True, False, True, False, None]),
        ),
        max_size=150,
    )
)
def test_any_readings_give_a_file_that_loads(changes):
    readings, time = [], START
    for wait, name, value in changes:
        readings.append(Reading(time := time + wait, name, value))
    assert set(learnt(readings).inputs) == {name for _, name, _ in changes}


class TestCommand:
    def test_it_prints_the_sample_station_with_evidence_and_what_was_not_seen(self):
        text = run(HEALTHY_DAY, "--code", "XKR")
        found, true = (
            layout_facts(parse_plan(text)),
            layout_facts(read_plan(CASES / "station.yaml")),
        )
        missed = {kind: {fact[0] for fact in true[kind] ^ found[kind]} for kind in true}
        assert missed == {"joints": set(), "places": {"C1"}, "routes": {"C1"}}
        assert "# Signal S1 stands between AWT and 1T (seen 55 times, never otherwise).\n" in text
        assert "Signal C1 has no place" in text
        assert "Point 101 usually takes 4.0 s" in text

    def test_with_little_traffic_it_says_so_and_gives_what_it_has(self):
        result = json.loads(run(CASES / "logs" / "healthy-run-through.csv", "--format", "json"))
        assert "too little traffic" in " ".join(result["notices"])
        assert parse_plan(result["station_file"]).tracks["2T"].next

    def test_logs_may_come_in_any_order(self, tmp_path):
        plan, paths = layout("sampige-town"), [tmp_path / "late.csv", tmp_path / "early.csv"]
        for path, start in zip(paths, (START + DAY, START), strict=True):
            with path.open("w", encoding="utf-8", newline="") as file:
                write_log(plan, Simulation(plan, start).readings(start + 4 * HOUR), file)
        assert layout_facts(parse_plan(run(*paths))) == layout_facts(plan)

    def test_an_audit_fails_only_where_there_is_a_disagreement(self, tmp_path, capsys):
        assert "Disagreements: 0" in run(HEALTHY_DAY, "--station", CASES / "station.yaml")
        (wrong := tmp_path / "wrong.yaml").write_text(
            KAVERI.replace("rear: 3T, ahead: 4T", "rear: 102T, ahead: 3T"), encoding="utf-8"
        )
        with pytest.raises(SystemExit):
            call_command("learn", HEALTHY_DAY, "--station", str(wrong))
        assert "Signal S8 stands between 3T and 4T; the file puts it" in capsys.readouterr().out

    def test_a_file_of_several_stations_needs_a_name(self, tmp_path):
        rows = [f"{code},1TPR,DN,13/03/2026 06:00:30:500" for code in ("AAA", "BBB")]
        (log := tmp_path / "two.csv").write_text(
            "\n".join(["STATION NAME,SIGNAL NAME,SIGNAL STATUS,SIGNAL TIME", *rows]),
            encoding="utf-8",
        )
        with pytest.raises(CommandError, match="has rows of AAA, BBB"):
            run(log)
        assert parse_plan(run(log, "--label", "BBB")).code == "BBB"

    @pytest.mark.parametrize("extra", [(), ("--code", "a b")])
    def test_bad_input_is_refused_with_the_reason(self, tmp_path, extra):
        with pytest.raises(CommandError, match="code" if extra else "absent.csv"):
            run(HEALTHY_DAY if extra else tmp_path / "absent.csv", *extra)
