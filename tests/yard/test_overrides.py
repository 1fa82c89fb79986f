from dataclasses import replace

import pytest

from stations.station_file import StationFile, StationFileError
from stations.yard import draw
from tests.support import CASES
from tests.yard.yards import box_of, gear_of, kaveri_road, parts


def redrawn(**drawing):
    return replace(kaveri_road(), drawing=drawing)


def test_a_moved_place_takes_its_rails_with_it():
    gear = gear_of(redrawn(places={"AWT end": [-80, 200]}))
    assert parts(gear["AWT"], "reach")[0].get("d").startswith("M-80 200L")


def test_the_yard_can_be_turned_either_way():
    places = draw(redrawn(mirror=True, upside_down=True)).places
    assert places["AET end"][0] < places["AWT end"][0]
    assert places["101T / L1T"][1] > places["101T / MLT"][1]


def test_a_signal_can_stand_on_the_other_side():
    plan = redrawn(other_side=["S1"])
    assert box_of(parts(gear_of(plan)["S1"], "head")[0]).top > draw(plan).places["AWT end"][1]


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ("mirrored: true", "unknown key"),
        ("mirror: 3", "true or false"),
        ("other_side: [S99]", "no signal 'S99'"),
        ("other_side: S1", "list of signals"),
        ("places: [1, 2]", "map each place"),
        ("places: {9T / 1T: [0, 0]}", "no such joint"),
        ("places: {AWT end: [0, east]}", "must be [x, y]"),
        ("places: {AWT end: [0, 99999999]}", "must be [x, y]"),
    ],
)
def test_a_wrong_drawing_section_is_refused_with_its_line(entry, complaint):
    text = (CASES / "station.yaml").read_text() + f"drawing:\n  {entry}\n"
    with pytest.raises(StationFileError) as refusal:
        StationFile.parse(text)
    ((line, message),) = refusal.value.problems
    assert line == text.count("\n")
    assert complaint in message


def test_a_stored_station_draws_whatever_its_drawing_section_holds():
    nonsense = redrawn(places={"gone": [1, 2], "AWT end": "x"}, other_side=7, mirror="yes")
    assert draw(nonsense).places == draw(kaveri_road()).places
