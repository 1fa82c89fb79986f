import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import ALL_LAYOUTS, LAYOUTS, Simulation, generate_plan, layout
from stations.station_file import parse_plan, read_station_file
from tests.simulator.support import HOUR, MINUTE, START, changes, states, traffic


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), pauses=st.lists(st.integers(0, HOUR), max_size=8))
def test_a_seed_gives_the_same_readings_however_the_run_is_divided(seed, pauses):
    simulation = Simulation(layout("kaveri-road"), START, seed)
    pieces = [simulation.run(START + pause)["XKR"] for pause in [*sorted(pauses), HOUR]]
    assert [each for piece in pieces for each in piece] == traffic("kaveri-road", 1, seed=seed)


def test_seeds_differ():
    assert traffic("kaveri-road", 1, seed=1) != traffic("kaveri-road", 1, seed=2)


def test_trains_run_through_stop_cross_and_overtake():
    readings = traffic("kaveri-road", 12, trains_per_hour=6)
    seen, loop_entered_from = set(), None
    for state in states(readings):
        if state["S1L1RR"] or state["S11L1RR"]:
            loop_entered_from = "west" if state["S1L1RR"] else "east"
        if state["S1DECR"]:
            seen.add("runs through")
        if state["S1HECR"] and state["S1MLRR"] and state["S3RECR"] and not state["AWTPR"]:
            seen.add("stops")
        if not state["L1TPR"] and loop_entered_from == "east" and state["S1MLRR"]:
            seen.add("crosses")
        if not state["L1TPR"] and loop_entered_from == "west" and state["S3ERR"]:
            seen.add("overtakes")
    assert seen == {"runs through", "stops", "crosses", "overtakes"}


def test_a_full_railway_never_locks_up_and_uses_every_ordinary_route():
    simulation = Simulation([layout(name) for name in LAYOUTS], START, trains_per_hour=40)
    early, late = simulation.run(START + 7 * HOUR), simulation.run(START + 8 * HOUR)
    for code, station in simulation.stations.items():
        tracks = {station.plan.relay(track, "TPR").input for track in station.plan.tracks.values()}
        assert sum(each.input in tracks for each in late[code]) > 30, code
        called = {each.input for each in early[code] if each.value is True}
        unused = {
            route.name
            for route in station.plan.routes.values()
            if (rr := station.plan.relay(route, "RR")) and rr.input not in called
        }
        assert unused <= {"C1-L1", "C1-CL", "C11-DL", "SH23-CL"}


def test_a_train_that_leaves_one_station_comes_to_the_next():
    simulation = Simulation([layout("mallige"), layout("kaveri-road")], START)
    readings = simulation.run(START + 6 * HOUR)
    left = [at for at, change in changes(readings["XKR"]) if change == "S8UYR1 up"]
    came = [at for at, change in changes(readings["XML"]) if change == "S1UYR1 up"]
    assert len(came) > 5
    assert len(left) - len(came) in (0, 1)
    assert all(
        60 < arrival - departure < 600 for departure, arrival in zip(left, came, strict=False)
    )


@pytest.mark.parametrize("name", ALL_LAYOUTS)
def test_a_layout_is_a_station_file_without_warnings(name):
    file = read_station_file(ALL_LAYOUTS[name])
    assert file.warnings == []
    assert file.plan.code.startswith("X")


@pytest.mark.parametrize("inputs", [1, 40, 150, 255, 4096])
def test_a_generated_station_has_exactly_the_inputs_asked_for(inputs):
    plan = generate_plan(inputs, number=33)
    (logger,) = plan.loggers
    assert (plan.code, logger.network, logger.id) == ("X0033", "bench2", 65)
    assert len(logger.digital) == inputs
    moved = {
        each.input
        for each in Simulation(plan, START).readings(START + 30 * MINUTE)
        if not each.stated
    }
    assert len(moved) > inputs / 3


@pytest.mark.parametrize(("inputs", "number"), [(0, 1), (4097, 1), (150, 0), (150, 10_000)])
def test_a_size_or_number_out_of_range_is_refused(inputs, number):
    with pytest.raises(ValueError, match="from 1 to"):
        generate_plan(inputs, number)


@pytest.mark.parametrize(
    ("gear", "has_trains"),
    [
        ("", False),
        ("tracks: {AT: {boundary: true, next: [BT]}, BT: {boundary: true}}", True),
        ("tracks: {AT: {boundary: true, next: [BT]}, BT: {next: [CT]}, CT: {next: [AT]}}", False),
        ("tracks: {AT: {}}\nsignals: {S1: {}}\nroutes: {R: {signal: S1}}\npoints: {P: {}}", False),
        (
            "tracks: {AT: {boundary: true, next: [BT]}, BT: {next: [CT]}, CT: {boundary: true}}\n"
            "signals: {S1: {rear: AT, ahead: BT}}",
            True,
        ),
    ],
)
def test_a_sketchy_plan_runs_what_trains_it_can(gear, has_trains):
    plan = parse_plan(f"format: 1\ncode: X\nname: Sketch\ninputs: [ATPR, BTPR, S1HR]\n{gear}")
    seen = changes(Simulation(plan, START, trains_per_hour=10).readings(START + 2 * HOUR))
    assert (len(seen) > 20) == has_trains
