"""One cause rings once, and a flapping fault does not ring again and again."""

from alarms.catalogue import builtin_rulebook
from alarms.causes import INVOLVED
from alarms.life import acknowledge, review_muting
from alarms.models import POPS_UP, Alarm
from tests.alarms.support import S1_OFF, log


def test_every_rule_in_the_table_of_causes_exists():
    assert builtin_rulebook().rules.keys() >= INVOLVED


def test_a_fused_red_and_its_blank_signal_ring_once(live):
    live.play("10: S1RECR-")
    live.wait(30)
    live.wait(140)

    assert live.alarm("signal-blank").root == live.alarm("lamp-fused")
    assert live.ringing() == [("lamp-fused", "S1")]


def test_a_signal_thrown_back_rings_at_once_and_its_failed_track_does_not_ring_again(live):
    live.play(f"{S1_OFF} 30: 2TPR- 30.2: S1HR- S1HECR- S1RECR+")
    live.wait(35)
    assert live.ringing() == [("signal-flew-back", "S1")]

    live.wait(45)
    live.wait(160)

    track = live.alarm("track-failure")
    assert live.alarm("signal-flew-back").root == track
    assert (track.confirmed, track.muted) == (True, "incident")
    assert live.ringing() == [("signal-flew-back", "S1")]


def test_a_lost_supply_gathers_all_that_it_stops(live, operator):
    live.play("10: MAINS=0 11: PNT110=0 PANELAC=0 101NWKR- 102NWKR- 40: SIG110=110 200: SIG110=111")
    mains = live.alarm("power-failure", "MAINS")

    assert live.ringing() == [("power-failure", "MAINS")]
    assert sorted(map(str, mains.consequences.all())) == [
        "panel-failure-ac on PANELAC",
        "point-failure on 101",
        "point-failure on 102",
        "power-failure on PANELAC",
        "power-failure on PNT110",
    ]
    assert len(acknowledge(operator, [mains.pk])) == 6


def test_what_is_still_wrong_after_its_cause_has_cleared_comes_up(live, steps):
    live.play("10: PNT110=0 101NWKR- 102NWKR- 200: MAINS=230 210: PNT110=110 101NWKR+")
    review_muting()
    assert not live.alarm("point-failure", "102").rings

    live.wait(250)
    review_muting()

    assert steps[-1] == ("point-failure", "unmuted", True)
    assert not live.alarm("point-failure", "101").rings


def test_a_failure_does_not_speak_for_a_danger(live, operator):
    live.play("10: S1RECR- 200: AWTPR- 230: 1TPR-")
    live.wait(240)
    fused = live.alarm("lamp-fused")

    assert live.alarm("blank-signal-passed").root == fused
    acknowledge(operator, [fused.pk])
    assert [alarm.rule for alarm in Alarm.objects.filter(POPS_UP)] == ["blank-signal-passed"]


def test_unrelated_faults_ring_each(live):
    live.play("10: S1RECR- 102NWKR-")
    live.wait(200)

    assert sorted(live.ringing()) == [("lamp-fused", "S1"), ("point-failure", "102")]


def test_grouping_is_the_same_when_all_comes_at_once(live):
    live.deliver(log("point-burst"))

    assert live.alarm("point-burst").root == live.alarm("signal-passed-at-danger")


def test_a_withdrawn_cause_lets_go_of_its_incident(live):
    live.play(f"{S1_OFF} 30: 2TPR- 30.2: S1HR- S1HECR- S1RECR+")
    live.wait(60)
    assert live.alarm("signal-flew-back").root is not None

    live.play("35: 2TPR+")

    assert live.alarm("track-failure").withdrawn_at is not None
    assert live.alarm("signal-flew-back").root is None


def test_a_flapping_fault_rings_twice_and_again_once_it_has_failed_for_good(live):
    for minute in range(1, 7):
        live.play(f"{minute * 60}: ELD110- {minute * 60 + 5}: ELD110+")
    live.play("420: ELD110-")
    assert len(live.ringing()) == 2

    live.wait(1100)
    review_muting()

    assert live.alarm("earth-leakage").rings
    assert len(live.ringing()) == 3


def test_a_fault_that_comes_again_after_a_long_quiet_rings(live):
    live.play("10: FUSE1+ 20: FUSE1- 30: FUSE1+ 40: FUSE1- 2000: FUSE1+")

    assert len(live.ringing()) == 3


def test_a_backlog_is_quiet_but_for_what_still_stands_once_it_is_read(live):
    live.play("10: FUSE1+ 20: FUSE1- 30: ELD110-", lag=3000)
    review_muting()
    assert live.ringing() == []

    live.wait(3030)
    review_muting()

    assert live.ringing() == [("earth-leakage", "ELD 110V")]
