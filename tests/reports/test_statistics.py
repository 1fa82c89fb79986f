from alarms.models import Alarm
from runtime import clock

SIX = clock.from_iso("2026-03-04T06:00:00+05:30")
HOUR = {"from": "2026-03-04T06:00", "to": "2026-03-04T07:00"}
LOG = b"""Date,Time,Name,Status
04/03/2026,06:00:00.000,AWTPR,UP
04/03/2026,06:10:00.000,AWTPR,DN
04/03/2026,06:11:00.000,AWTPR,UP
04/03/2026,06:20:00.000,AWTPR,DN
04/03/2026,06:20:00.300,AWTPR,UP
04/03/2026,06:59:59.000,AWTPR,UP
"""


def test_each_figure(kaveri_road, import_log, report):
    import_log(LOG)
    for begins, minutes, waited, verdict in [
        (0, 3, 10, "true"),
        (1, 5, 20, ""),
        (30, 4, 90, "false"),
    ]:
        start = SIX + begins * clock.MINUTE
        Alarm.objects.create(
            station=kaveri_road, rule="point-failure", gear="101", category="maintenance",
            confirmed=True, begins=start, ends=start + minutes * clock.MINUTE, raised_at=start,
            judged_at=start, acknowledged_at=start + waited * clock.SECOND, verdict=verdict,
        )  # fmt: skip
    parts = report("statistics", operators=2, **HOUR)
    # Two failures overlap and the third was false: out of use for 6 minutes of the 60.
    assert [list(row.values()) for row in parts["gear"]] == [["XKR", "101", 3, 3, 20, 4, 90]]
    assert parts["stations"][0]["available_percent"] == 99.629
    assert [(row["alarm"], row["times"]) for row in parts["repeats"]] == [("Point failure", 3)]
    assert (parts["rules"][0]["verdicts"], parts["rules"][0]["false_percent"]) == (2, 50)
    assert (parts["load"][0]["per_operator_hour"], parts["load"][0]["busiest_hour"]) == (1.5, 3)
    assert [(row["gear"], row["operations"]) for row in parts["operations"]] == [("AWT", 1)]
    assert report("statistics", format="pdf").startswith(b"%PDF")


def test_a_days_figures_are_made_again_when_it_gains_events(kaveri_road, import_log, report):
    import_log(LOG)
    report("statistics")
    import_log(LOG.replace(b",06:", b",07:"))
    assert report("statistics")["operations"][0]["operations"] == 2
