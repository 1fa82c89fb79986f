from datetime import date, timedelta

import pytest

from benchmarks.prediction import Score, trial
from reports.prediction.tally import BOBS, THROW_NORMAL, TIMER, VOLTS, Measure
from reports.prediction.watch import concerns
from reports.tasks import print_reports
from simulator import layout

THROW = Measure(THROW_NORMAL, "point", "101")
SUPPLY = Measure(VOLTS, "supply", "SIG110")
BOBBING = Measure(BOBS, "track", "1T")


@pytest.mark.parametrize(
    ("measure", "values", "listed"),
    [
        (THROW, [4, 4.1] * 5 + [5, 5.5, 6, 6.5], True),
        (THROW, [4, 4.1] * 5 + [4, 4, 15], False),
        (THROW, [8] * 10 + [4] * 3, False),
        (THROW, [4] * 10 + [8] * 3 + [None] * 20, False),
        (THROW, [4, 5, 6, 7, 8], False),
        (SUPPLY, [110] * 10 + [107, 106, 105], True),
        (SUPPLY, [106, 114, 108, 113, 107, 112, 114, 106, 107, 106], False),
        (SUPPLY, [101] * 10 + [110] * 3, False),
        (Measure(TIMER, "signal", "S1"), [120] * 8 + [116, 115, 114], True),
        (BOBBING, [0, 1] * 5 + [2, 3, 3, 4, 5], True),
        (BOBBING, [0] * 14 + [60], False),
        (BOBBING, [5] * 15, False),
    ],
)
def test_what_counts_as_getting_worse(measure, values, listed):
    days = [{} if value is None else {measure: value} for value in values]
    assert bool(concerns(layout("kaveri-road"), days)) == listed


def test_simulated_wear_is_found_in_time_and_sound_gear_is_not():
    trial("kaveri-road", 1, score := Score(), trains_per_hour=0.25)
    assert sum(map(len, score.notice.values())) == score.failing.total() == 5
    assert score.false == []


def test_a_slowing_point_is_shown_with_its_reason_and_chart(
    kaveri_road, import_log, client_for, viewer
):
    rows = ["Date,Time,Name,Status"]
    for number, seconds in enumerate([4] * 6 + [4.5, 5, 5.5, 6, 6.5, 7]):
        day = date(2026, 3, 1) + timedelta(number)
        rows += [f"{day},06:00:00,101RWR,DN", f"{day},06:00:00,101RWKR,DN"]
        rows += [f"{day},06:01:00,101RWR,UP", f"{day},06:01:{seconds:04.1f},101RWKR,UP"]
    import_log("\n".join(rows).encode())
    client = client_for(viewer)
    url = client.post("/reports/watch-list/", {"to": "2026-03-12", "format": "screen"}).url
    print_reports(0)
    page = client.get(url).text
    assert "It has slowed from 4.0 s to 6.5 s" in page
    assert 'aria-label="1. XKR 101: Seconds to throw reverse"' in page
