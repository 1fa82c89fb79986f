"""Which alarms of an incident ring, given the roots that the engine names."""

from dataclasses import replace
from itertools import groupby

import pytest

from alarms import ledger
from alarms.disconnections import disconnect
from alarms.engine import Sentence
from alarms.life import review_muting
from runtime.clock import HOUR
from simulator import Simulation
from tests.alarms.findings import doubt, finding, passing
from tests.alarms.support import START, XKR

PASSED, DOUBTED = ("signal-passed-at-danger", "S1"), ("input-doubted", "S1HR")


def muted(live, rule=PASSED[0]):
    return [alarm.muted for alarm in live.station.alarms.filter(rule=rule).order_by("begins")]


def test_each_train_that_passes_at_danger_rings(live):
    for minute in range(5):
        live.write(passing(60 * minute))

    assert live.ringing() == [PASSED] * 5


def test_each_train_rings_though_one_standing_danger_leads_them_all(live):
    blank = finding("signal-blank", "S1", category="safety")
    live.write(blank)
    for minute in range(1, 4):
        live.write(passing(60 * minute, under=blank))

    assert muted(live)[1:] == ["", ""]


@pytest.mark.parametrize("at_once", [False, True])
def test_the_first_alarm_and_the_doubt_ring_and_what_rests_on_it_does_not(live, at_once):
    lie = doubt()
    later = [passing(60, under=lie), finding("route-not-released", "S1", 90, under=lie)]
    if not at_once:
        live.write(passing(1))
    live.write(lie, passing(1, under=lie), *later)

    assert live.ringing() == [DOUBTED, PASSED]
    assert muted(live) == ["", "doubted"]
    assert live.alarm("input-doubted").consequences.count() == 3


def test_a_doubt_never_silences_the_first_danger(live):
    live.write(lie := doubt())
    live.write(passing(60, under=lie))

    assert live.ringing() == [DOUBTED, PASSED]


def test_a_real_fault_beside_a_doubt_rings(live):
    live.write(lie := doubt(), passing(1, under=lie))
    live.write(finding("signal-passed-at-danger", "S2", 60, category="safety"))

    assert live.ringing()[-1] == ("signal-passed-at-danger", "S2")


def test_an_alarm_that_proves_real_rings_though_it_is_over(live, steps):
    live.write(lie := doubt(), passing(1, under=lie), passing(60, under=lie))
    live.write(passing(60))

    assert muted(live) == ["", ""]
    assert (PASSED[0], "unmuted", True) in steps


def test_what_a_disproved_doubt_hid_long_ago_is_freed_but_does_not_ring(live):
    live.write(lie := doubt(), passing(1, under=lie), passing(60, under=lie))
    live.now += 86_400_000
    ledger.withdraw_alarm(live.alarm("input-doubted"))

    hidden = live.alarm(PASSED[0])
    assert (hidden.root, hidden.muted, hidden.late) == (None, "", True)


def test_what_still_stands_when_a_doubt_ends_comes_up(live):
    live.write(lie := doubt())
    live.write(finding("route-not-released", "S1", 90, under=lie))
    live.now += 3_600_000
    review_muting()
    assert muted(live, "route-not-released") == ["doubted"]

    live.write(doubt(lasts=4000))
    live.now += 31_000
    review_muting()

    assert live.alarm("route-not-released").rings


def test_a_fault_that_shows_at_each_use_rings_once(live):
    live.write(first := finding("lamp-fused", "S1", 0, 60))
    live.write(finding("lamp-fused", "S1", 7200, under=first))
    live.write(finding("signal-flew-back", "S3", 7201, under=first))
    live.now += 300_000
    review_muting()

    assert live.ringing() == [("lamp-fused", "S1")]


def test_a_first_showing_that_nobody_heard_does_not_speak_for_the_next(live):
    live.now += 3_600_000
    live.write(first := finding("lamp-fused", "S1", 0, 60))
    live.write(finding("lamp-fused", "S1", 7200, under=first))

    assert live.ringing().count(("lamp-fused", "S1")) == 1
    assert live.alarm("lamp-fused").rings


def test_disconnected_gear_does_not_silence_its_consequences(live, maintainer):
    disconnect(maintainer, "XKR", "102", 60, "Overhaul")
    live.write(point := finding("point-failure", "102", 5))
    live.write(finding("signal-flew-back", "S2", 6, under=point))

    assert live.ringing() == [("signal-flew-back", "S2")]


def test_a_consequence_written_before_its_root_finds_it(live):
    cause = finding("track-failure", "2T", 0, 500)
    live.write(finding("a-consequence", "S1", 1, 5, under=cause))
    live.write(cause)

    assert live.alarm("a-consequence").root == live.alarm("track-failure")


def test_a_root_that_the_first_release_gave_is_kept_until_the_rules_find_otherwise(live):
    cause = finding("a-cause", "2T")
    effect = finding("a-consequence", "S1", 1, under=cause)
    live.write(cause, effect)
    live.write(replace(effect, root=None))
    assert live.alarm("a-consequence").root is not None

    live.write(replace(effect, root=None, sentence=Sentence(effect.text)))

    assert live.alarm("a-consequence").root is None


def test_a_dead_input_among_trains_rings_a_few_times_and_is_one_incident(live):
    traffic = Simulation(XKR, START + 1000, seed=1).run(START + 3 * HOUR)["XKR"]
    readings = [reading for reading in traffic if reading.input != "S1HR"]
    for _, batch in groupby(readings, key=lambda reading: reading.time // 120_000):
        live.deliver(list(batch))
        review_muting()

    lie, *others = sorted(live.station.alarms.all(), key=lambda alarm: alarm.rule != DOUBTED[0])
    first = min((a for a in others if a.confirmed), key=lambda alarm: alarm.confirmed_at)
    assert (lie.gear, lie.rings, lie.ends, first.rings) == ("S1HR", True, None, True)
    assert {alarm.root for alarm in others} == {lie}
    quiet = [alarm for alarm in others if alarm.confirmed and alarm.raised_at > lie.raised_at]
    assert {alarm.muted for alarm in quiet} == {"doubted"}


def test_incidents_are_listed_by_their_leads(live, api_for, viewer, outsider):
    live.write(lie := doubt(), *(passing(n, under=lie) for n in range(1, 26)))
    live.write(finding("fuse-blown", "FUSE RACK 1", 2000))

    def listed(query="", who=viewer):
        return api_for(who).get(f"/api/v1/incidents/?{query}").json()["results"]

    fuse, lying = listed()
    assert (fuse["alarms"], fuse["consequences"]) == (1, [])
    assert (lying["alarms"], lying["standing"], len(lying["consequences"])) == (26, 1, 20)
    assert lying["lead"]["doubt"]["unwatched"][1] == {"alarm": PASSED[0], "gear": "S1"}
    assert {alarm["incident"] for alarm in lying["consequences"]} == {lying["id"]}
    assert listed("category=safety") == listed("state=standing&gear=S1HR") == [lying]
    assert listed(who=outsider) == []
    assert len(api_for(viewer).get("/api/v1/alarms/").json()["results"]) == 27
