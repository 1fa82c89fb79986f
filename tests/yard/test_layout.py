from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from stations.plan import Plan, Point, PointEnd, Signal, Track
from stations.yard import draw
from stations.yard.network import build_network
from stations.yard.spacing import Tie, space_out
from stations.yard.stacking import Span, Turnout, stack
from tests.yard.yards import box_of, end, gear_of, kaveri_road, line, parts, plan_of

DOUBLE_LINE = line("U1", "U2", "U3") | line("D1", "D2", "D3")


def test_the_main_line_is_straight_and_the_loop_parallel_to_it():
    places = draw(kaveri_road()).places
    main = [
        places[name] for name in ("AWT end", "1T / AWT", "101 in 101T", "102T / MLT", "AET end")
    ]
    assert main == sorted(main)
    assert len({y for _, y in main}) == 1
    assert places["101T / L1T"][1] == places["102T / L1T"][1] < main[0][1]


def test_signals_face_the_way_that_trains_run_and_stand_on_the_drivers_left():
    gear, main = gear_of(kaveri_road()), draw(kaveri_road()).places["AWT end"][1]
    for name, rightwards in {
        "S1": True,
        "S3": True,
        "S8": True,
        "S11": False,
        "S18": False,
    }.items():
        foot = float(parts(gear[name], "post")[0].get("d")[1:].split()[0])
        x, y = box_of(parts(gear[name], "head")[0]).centre
        assert (x > foot, y < main) == (rightwards, rightwards), name


def test_a_crossover_slants_from_one_line_to_the_next():
    ends = [end("U2", "U1", "U3", "D2"), end("D2", "D3", "D1", "U2")]
    places = draw(plan_of(tracks=DOUBLE_LINE, points={"7": {"ends": ends}})).places
    (x, y), (far_x, far_y) = places["7 in U2"], places["7 in D2"]
    assert x < far_x
    assert y != far_y
    assert places["D2 / U2"] == ((x + far_x) / 2, (y + far_y) / 2)


def test_a_ladder_in_one_track_gives_each_road_its_own_row():
    points = {"1": {"ends": [end("X", "A", "M", "L1")]}, "2": {"ends": [end("X", "A", "L1", "L2")]}}
    places = draw(plan_of(tracks=line("A", "X", "M") | {"L1": {}, "L2": {}}, points=points)).places
    assert len({places[f"{road} end"][1] for road in ("M", "L1", "L2")}) == 3


def test_a_ring_is_parted_at_one_joint_and_each_side_says_where_it_goes():
    gear = gear_of(
        plan_of(tracks={"A": {"next": ["B"]}, "B": {"next": ["C"]}, "C": {"next": ["A"]}})
    )
    notes = {(name, note.text) for name, group in gear.items() for note in parts(group, "note")}
    assert len(notes) == 2
    assert notes == {(onward, name) for name, onward in notes}


def test_routes_alone_are_enough_to_draw_from():
    plan = plan_of(
        tracks={"A": {}, "B": {}, "C": {}},
        signals={"S": {"rear": "A", "ahead": "B"}},
        routes={"R": {"signal": "S", "tracks": ["B", "C"]}},
    )
    assert {"A / B", "B / C"} < draw(plan).places.keys()


def test_gear_without_topology_is_shown_as_tiles():
    plan = plan_of(tracks={"1T": {}}, signals={"S1": {}})
    assert not draw(plan).places
    assert [group.get("class") for group in gear_of(plan).values()] == ["gear tile"] * 2


def test_stacking_undoes_a_needless_crossing():
    lines = [Span(0, 100)] * 4
    turnouts = [Turnout(0, 2, Span(10, 20)), Turnout(2, 1, Span(30, 40)), Turnout(0, 3, Span(5, 9))]
    assert stack(lines, turnouts) in ([3, 0, 2, 1], [1, 2, 0, 3])


@given(
    st.lists(st.tuples(*[st.integers(0, 3)] * 2, st.integers(0, 2), st.integers(0, 5)), max_size=7)
)
def test_spacing_is_as_tight_as_any_arrangement(drawn):
    ties = [Tie(min(a, b), max(a, b), least, pull) for a, b, least, pull in drawn if a != b]

    def cost(at):
        fits = all(at[tie.after] - at[tie.before] >= tie.least for tie in ties)
        return sum((at[tie.after] - at[tie.before]) * tie.pull for tie in ties) if fits else 1e9

    assert cost(space_out(4, ties)) == min(map(cost, product(range(7), repeat=4)))


@st.composite
def tangles(draw_):
    """Any topology at all, sensible or not."""
    names = [f"{n}T" for n in range(draw_(st.integers(1, 12)))]
    track, leg = st.sampled_from(names), st.sampled_from([*names, None])
    ends = st.lists(st.builds(PointEnd, track, leg, leg, leg), max_size=2).map(tuple)
    return Plan(
        code="T",
        name="T",
        tracks={n: Track(name=n, next=tuple(draw_(st.lists(track, max_size=2)))) for n in names},
        points={n: Point(name=n, ends=draw_(ends)) for n in "PQRX"},
        signals={n: Signal(name=n, rear=draw_(leg), ahead=draw_(leg)) for n in "STUV"},
    )


@given(tangles())
def test_any_yard_draws_left_to_right_with_all_its_gear_named_and_no_labels_overlapping(plan):
    places, gear = draw(plan).places, gear_of(plan)
    assert all(places[rail.left][0] < places[rail.right][0] for rail in build_network(plan).rails)
    assert {parts(group, "name")[0].text for group in gear.values()} == {
        g.name for g in plan.gear()
    }
    plates = [box_of(plate) for group in gear.values() for plate in parts(group, "plate")]
    assert not any(one.meets(other) for one, other in combinations(plates, 2))
