import pytest

from simulator import Simulation, layout
from tests.simulator.support import HOUR, MINUTE, START, changes, states, traffic


@pytest.fixture(scope="module")
def kaveri():
    return traffic("kaveri-road", 12, trains_per_hour=8)


def test_a_reception_follows_the_relay_sequence(kaveri):
    sequence = [
        "S1L1RR up", "S1UCR up", "S1ASR down", "S1HR up", "S1RECR down", "S1HECR up", "1TPR down",
        "S1HR down", "S1UYR1 up", "S1L1RR down", "S1RECR up", "2TPR down", "101TPR down",
        "L1TPR down", "101TPR up", "S1UYR2 up", "S1ASR up",
    ]  # fmt: skip
    seen = [change for _, change in changes(kaveri)]
    first = seen.index(sequence[0])
    reception = seen[first : seen.index("S1ASR up", first) + 1]
    assert [change for change in reception if change in sequence] == sequence


def test_a_signal_is_off_only_over_a_locked_and_protected_route(kaveri):
    plan, checked = layout("kaveri-road"), set()
    for state in states(kaveri):
        for route in plan.routes.values():
            if state[plan.relay(route, "RR").input] and state[f"{route.signal}HR"]:
                assert not state[f"{route.signal}ASR"]
                assert all(state[f"{p}{lie[0].upper()}WKR"] for p, lie in route.points.items())
                assert all(state[f"{gate}LXCPR"] for gate in route.gates)
                assert all(state[f"{track}PR"] for track in route.tracks[1:])
                checked.add(route.name)
    assert checked == plan.routes.keys() - {"C1-L1"}


def test_points_never_move_under_a_train(kaveri):
    moving = [state["101TPR"] for state in states(kaveri) if state["101NWR"] or state["101RWR"]]
    assert len(moving) > 20
    assert all(moving)


def test_a_distant_warns_of_what_the_home_shows():
    readings = traffic("neelam-junction", 6)
    settled = [
        ("".join(lamp for lamp in ("H", "HH", "D") if state[f"D1{lamp}ECR"]), state["S1RECR"])
        for state, this, after in zip(states(readings), readings, readings[1:], strict=False)
        if after.time - this.time > 2000
    ]
    assert {lit for lit, _ in settled} == {"H", "HHH", "D"}
    assert {lit for lit, home_at_red in settled if home_at_red} == {"H"}


def test_a_failed_track_throws_back_its_signal_and_does_not_release_the_route():
    simulation = Simulation(layout("kaveri-road"), START, trains_per_hour=0)
    station = simulation.stations["XKR"]

    def fail():
        yield from station.panel.set_route(station.yard.routes["S1-ML"])
        with station.yard.tracks["1T"].tpr.held(False):
            yield 20

    station.timeline.begin(fail())
    seen = [change for _, change in changes(simulation.readings(START + MINUTE))]
    assert [change for change in seen if change.startswith(("S1HR", "S1ASR", "1TPR"))] == [
        "S1ASR down", "S1HR up", "1TPR down", "S1HR down", "1TPR up", "S1HR up",
    ]  # fmt: skip


def test_renamed_and_inverted_relays_are_reported_as_wired():
    at_rest = {each.input: each.value for each in traffic("chandan-nagar", 0)}
    assert (at_rest["1T OCC"], at_rest["S1_LOCKED"], at_rest["RRDOOR"]) == (False, False, True)
    assert "S1 GR2 up" in {change for _, change in changes(traffic("mallige", 1))}


def test_supplies_wander_inside_their_limits(kaveri):
    for name, supply in layout("kaveri-road").supplies.items():
        volts = {each.value for each in kaveri if each.input == name}
        assert len(volts) > 3
        assert supply.min < min(volts) <= max(volts) < supply.max


def test_readings_are_in_order_and_each_is_a_change(kaveri):
    assert [each.time for each in kaveri] == sorted(each.time for each in kaveri)
    assert kaveri[-1].time <= START + 12 * HOUR
    latest = {}
    for each in kaveri:
        assert each.stated == (each.input not in latest)
        assert latest.get(each.input, "never") != each.value
        latest[each.input] = each.value
