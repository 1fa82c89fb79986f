"""The everyday working and the further faults, judged by their relays alone."""

from itertools import pairwise

import pytest

from simulator import ALL_LAYOUTS, MORE_FAULTS, WORKINGS, Simulation, layout
from tests.simulator.support import HOUR, MINUTE, START, changes, states, traffic


def acted(name, station="tamal-junction", gear=None):
    """The readings of one script in an otherwise empty yard."""
    simulation = Simulation(layout(station), START, trains_per_hour=0)
    injection, readings = simulation.inject(name, gear=gear), []
    while not injection.ended:
        assert simulation.now < START + 2 * HOUR
        readings += simulation.readings(simulation.now + 5 * MINUTE)
    return readings


def seen(readings, *prefixes):
    return [change for _, change in changes(readings) if change.startswith(prefixes)]


@pytest.mark.parametrize("name", [*WORKINGS, *MORE_FAULTS])
def test_a_script_shows_in_the_log_and_leaves_the_yard_clear_and_free(name):
    readings = acted(name)
    *_, last = states(readings)
    assert len(readings) > len(last)
    assert all(up for each, up in last.items() if each.endswith(("TPR", "ASR", "OVSR")))


def test_an_engine_runs_round_its_standing_train():
    readings = acted("run-round", gear="UMT")
    assert seen(readings, "UMTPR") == ["UMTPR down", "UMTPR up"]
    signals = [change.split("HR")[0] for change in seen(readings, "S") if change.endswith("HR up")]
    assert signals == ["S1", "S3", "SH31", "SH32", "SH33", "S3", "S8"]


def test_a_fleeted_signal_clears_for_each_train_and_locks_once():
    readings = acted("fleeting")
    assert seen(readings, "S1ASR") == ["S1ASR down", "S1ASR up"]
    assert len(seen(readings, "S1HR up")) == len(seen(readings, "1TPR down")) >= 3


def test_a_home_waits_for_its_slot_its_indicator_and_its_overlap():
    proved = set()
    for state in states(traffic("tamal-junction", 6, trains_per_hour=8)):
        if state["S21HR"] and state["DCTPR"]:
            assert state["EASTYR"]
            assert state["S21UECR"] == state["S21DLRR"]
            if state["S21DMRR"]:
                assert all(state[each] for each in ("57TPR", "51BTPR", "57NWKR", "51BNWKR"))
            proved.add(state["S21UECR"])
    assert proved == {True, False}


def test_an_overlap_is_freed_by_its_timer():
    at = dict(reversed([(c, t) for t, c in changes(acted("engine-change", gear="DMT"))]))
    assert at["S23OVSR down"] < at["DMTPR down"] < at["S23OVJSLR up"] < at["S23OVSR up"]
    assert at["S23OVNJPR up"] - at["S23OVJSLR up"] == pytest.approx(120, abs=1)


def test_one_end_of_a_retried_crossover_never_detects():
    attempts = seen(acted("point-retried", gear="51"), "51RWR up", "51ARWKR up", "51BRWKR up")
    assert attempts == ["51RWR up", "51ARWKR up"] * 6 + ["51BRWKR up"]


def test_a_lost_contact_misleads_the_logger_and_not_the_interlocking():
    readings = acted("input-doubted", "kaveri-road", gear="MLTPR")
    assert seen(readings, "MLTPR") == ["MLTPR down", "MLTPR up"]
    assert len(seen(readings, "102TPR down")) == 4


def test_logs_begin_among_trains_and_some_stations_have_contacts_that_bounce():
    logs = [traffic("kaveri-road", 1, seed=seed, everyday=True) for seed in range(6)]
    assert any(
        each.stated and each.input == "L1TPR" and not each.value for log in logs for each in log
    )
    bounces = [
        sum(a.input == b.input and b.time - a.time < 50 for a, b in pairwise(log)) for log in logs
    ]
    assert min(bounces) == 0 < max(bounces)


def test_a_busy_railway_does_its_working_and_never_locks_up():
    simulation = Simulation(map(layout, ALL_LAYOUTS), START, trains_per_hour=10, everyday=True)
    simulation.run(START + 16 * HOUR)
    assert len({each.name for each in simulation.account if each.ended} & WORKINGS.keys()) >= 10
    late = simulation.run(START + 19 * HOUR)
    assert all(len(changes(readings)) > 100 for readings in late.values())


def test_everyday_readings_do_not_depend_on_how_the_run_is_divided():
    simulation = Simulation(layout("tamal-junction"), START, 3, everyday=True)
    pieces = [simulation.run(START + minutes * MINUTE)["XTJ"] for minutes in (0, 7, 61, 180)]
    whole = traffic("tamal-junction", 3, seed=3, everyday=True)
    assert [each for piece in pieces for each in piece] == whole
