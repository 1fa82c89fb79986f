"""The train follower: each healthy move beside the fault that looks like it."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alarms.analysis import analyse
from alarms.engine.trains import Follower, Layout
from stations.station_file import read_plan
from tests.alarms.support import START, XKR, found, names, scene, variant, with_rules
from tests.support import PRACTICE

S1_OFF = "5: S1MLRR+ S1UCR+ S1ASR- 6: S1HR+ S1RECR- S1HECR+"
PASSES_S1 = "60: 1TPR- 60.3: S1HR- S1HECR- S1RECR+ S1UCR- S1MLRR- S1UYR1+"
ARRIVAL = f"""{S1_OFF} 10: AWTPR- {PASSES_S1} 70: 2TPR- 2TAXPR- 75: AWTPR+ 80: 101TPR- 85: 1TPR+
    90: MLTPR- 95: 2TPR+ 2TAXPR+ 100: 101TPR+ S1UYR2+ 101: S1ASR+ 102: S1UYR1- S1UYR2-"""
TURNED_AWAY = "110: 101RWR+ 110.2: 101NWKR- 114: 101RWKR+ 115: 101RWR-"
WATCHED = (
    "track-failure", "signal-passed-at-danger", "loss-of-shunt", "track-did-not-drop",
    "track-bobbing", "point-burst", "over-speed",
)  # fmt: skip


def alarms(script, plan=XKR):
    return [f[:3] for f in found(script, plan, until=3000) if f[0] in WATCHED]


def story(script, rule, plan=XKR):
    [finding] = [f for f in analyse(plan, scene(script), until=START + 3_000_000) if f.rule == rule]
    return [str(line) for line in finding.story]


def follow(script, plan=XKR):
    layout = Layout(plan)
    follower = Follower(layout)
    for time, name, value, stated in scene(script):
        while follower.due <= time:
            follower.expire()
        if name in layout.inputs:
            follower.take(time, name, value, stated)
    return follower.picture


def test_it_knows_where_a_train_is_which_way_it_faces_and_how_fast_it_goes():
    [train] = follow(f"{S1_OFF} 10: AWTPR- {PASSES_S1} 70: 2TPR- 75: AWTPR+").trains.values()

    assert (train.tracks, train.behind, train.signal) == (["1T", "2T"], "1T", "S1")
    assert train.speed == pytest.approx(180 / 10 * 3.6)


def test_a_train_divides_and_joins_again():
    away = f"{ARRIVAL} 400: 102TPR- 420: 3TPR- 425: 102TPR+ 500: MAINS=230"
    assert [train.tracks for train in follow(away).trains.values()] == [["3T"], ["MLT"]]

    back = f"{away} 600: 102TPR- 610: 3TPR+ 630: 102TPR+ 700: MAINS=230"
    assert [train.tracks for train in follow(back).trains.values()] == [["MLT"]]


FAILED, PASSED = "track-failure", "signal-passed-at-danger"
DROPS = {
    "behind a train, past a red signal": (f"{ARRIVAL} 300: 101TPR-", [(FAILED, "101T", 300)]),
    "but the train had reversed": (f"{ARRIVAL} 300: 101TPR- 315: 2TPR-", [(PASSED, "S13", 300)]),
    "with the points set away": (f"{ARRIVAL} {TURNED_AWAY} 900: 101TPR-", [(FAILED, "101T", 900)]),
    "ahead of a train, with the points for it": (f"{ARRIVAL} 900: 102TPR-", [(PASSED, "S3", 900)]),
    "ahead of a train, with the next": (
        f"{ARRIVAL} 900: 102TPR- 900.3: 3TPR-",
        [(FAILED, "102T", 900), (FAILED, "3T", 900.3)],
    ),
    "with the boundary": ("10: AWTPR- 10.2: 1TPR-", [(FAILED, "1T", 10.2)]),
    "sooner than a train could come": ("10: AWTPR- 13: 1TPR-", [(FAILED, "1T", 13)]),
    "but the length was wrong": ("10: AWTPR- 13: 1TPR- 20: 2TPR-", [(PASSED, "S1", 13)]),
    "a cut cable, with a signal off": (
        "5: S3HR+ 10: MLTPR- 10.02: 102TPR- 10.04: 3TPR-",
        [(FAILED, "MLT", 10), (FAILED, "102T", 10.02), (FAILED, "3T", 10.04)],
    ),
}


@pytest.mark.parametrize("drop", DROPS)
def test_a_drop_is_a_train_or_a_failure(drop):
    script, expected = DROPS[drop]

    assert alarms(script) == expected


def test_a_train_is_followed_over_a_failed_track_which_stays_one_failure():
    piloted = ARRIVAL.replace("70: 2TPR-", "70:").replace("95: 2TPR+", "95:")

    assert alarms(f"1: 2TPR- {piloted} 900: 2TPR+") == [("track-failure", "2T", 1)]


def test_a_train_is_followed_over_an_unmonitored_track_and_a_failure_beside_it_is_found():
    plan = variant(without=["2T.*"])
    crossing = " ".join(word for word in ARRIVAL.split() if not word.startswith("2T"))

    assert alarms(crossing, plan) == []
    assert alarms("10: 101TPR-", plan) == [("track-failure", "101T", 10)]


def test_a_failure_that_moves_along_the_line_becomes_a_train():
    trolley = "10: 2TPR- 40: 101TPR- 45: 2TPR+ 70: MLTPR- 75: 101TPR+"

    assert [f[:4] for f in found(trolley) if f[0] in WATCHED] == [("track-failure", "2T", 10, 45)]


def test_a_track_that_had_failed_before_the_log_began_is_found_by_the_first_train():
    crossing = ARRIVAL.replace("70: 2TPR-", "70:").replace("95: 2TPR+", "95:")

    assert alarms(f"1: !2TPR- {crossing}") == [("track-failure", "2T", 100)]


def test_tracks_that_are_logged_out_of_order_are_one_train():
    swapped = ARRIVAL.replace("80: 101TPR-", "80: MLTPR- 82: 101TPR-").replace("90: MLTPR-", "")

    assert alarms(swapped) == []


def test_a_lost_shunt_is_no_failure_and_no_passing():
    assert alarms(f"{ARRIVAL} 200: MLTPR+ 203: MLTPR-") == [("loss-of-shunt", "MLT", 200)]
    assert alarms(f"{ARRIVAL} 200: MLTPR+") == [("loss-of-shunt", "MLT", 200)]
    assert alarms(f"{S1_OFF} 10: AWTPR- {PASSES_S1} 67: 1TPR+ 67.5: 1TPR-") == []


def test_a_short_train_vanishes_on_a_long_track_that_does_not_drop():
    engine = f"""{S1_OFF} 10: AWTPR- {PASSES_S1} 62: AWTPR+ 80: 2TPR- 82: 1TPR+ 95: 101TPR-
        97: 2TPR+ 107: 101TPR+ 110: S3HR+ S3RECR- 190: 102TPR- 200: 3TPR- 202: 102TPR+"""

    assert alarms(engine) == [("track-did-not-drop", "MLT", 190)]


def test_a_track_that_was_unknown_while_a_train_crossed_it_is_not_blamed():
    blind = "290: S3HR? 300: 102TPR? 310: MLTPR+ 315: 3TPR- 318: !102TPR+ 324: 4TPR- 326: 3TPR+"

    assert ("track-did-not-drop", "102T") not in names(f"{ARRIVAL} {blind}")


def test_a_track_that_flickers_beside_a_standing_train_is_bobbing():
    flickers = " ".join(f"{at}: 101TPR- {at + 4}: 101TPR+" for at in (300, 380, 460))

    assert alarms(f"{ARRIVAL} {flickers}") == [("track-bobbing", "101T", 300)]


def test_over_speed_is_found_after_a_sectional_release():
    fast = """1: 101RWR+ 101NWKR- 3: 101RWKR+ 101RWR- 5: S1L1RR+ S1UCR+ S1ASR- 6: S1HR+ S1RECR-
        10: AWTPR- 60: 1TPR- 60.3: S1HR- S1RECR+ 68: 2TPR- 69: AWTPR+ 72: 1TPR+ S1ASR+
        76: 101TPR- 81.4: L1TPR-"""

    assert alarms(fast) == [("over-speed", "S1-L1", 76)]
    assert story(fast, "over-speed")[0] == "About 60 km/h over 101T, where 30 is allowed."


def test_a_passing_tells_its_story_as_it_becomes_known():
    assert story(f"{ARRIVAL} 400: 102TPR- 427: 3TPR-", "signal-passed-at-danger") == [
        "It had been seen at red for 7 min.",
        "The train was 4 min longer on MLT than running through takes, "
        "so it had stopped or crawled.",
        "It went on at about 12 km/h.",
        "Check whether the move was piloted or hand-signalled: relays cannot tell.",
    ]


def test_a_retried_point_is_one_failure_that_counts_the_attempts():
    attempt = "{}: 101RWR+ 101NWKR- {}: 101RWR- 101NWR+ {}: 101NWKR+ 101NWR-"
    tries = [attempt.format(at, at + 12, at + 16) for at in (10, 70, 130)]

    assert names(tries[0] + " 500: 101RWR+ 101NWKR- 508: 101RWKR+") == []
    assert story(" ".join(tries), "point-failure") == [
        "It was not detected reverse.",
        "It was tried 3 times.",
    ]


def test_a_rule_can_ask_how_fast_a_train_is():
    rulebook = with_rules(
        "rule fast\n for each: track\n only: 2T\n when: speed is above 60\n class: momentary"
    )

    assert found(ARRIVAL, rulebook=rulebook)[0][:4] == ("fast", "2T", 70, 80)


def test_a_fault_in_the_follower_stops_no_rule(monkeypatch, caplog):
    monkeypatch.setattr(Follower, "_picked", lambda *_: 1 / 0)

    assert names("10: AWTPR- 20: AWTPR+ 100: 101TPR- FUSE1+") == [
        ("fuse-blown", "FUSE RACK 1"),
        ("track-failure", "101T"),
    ]
    assert "starts again" in caplog.text


PLANS = [XKR, variant(without=["2T.*", "L1TPR"])]
PLANS += [read_plan(folder / "station.yaml") for folder in sorted(PRACTICE.iterdir())]
LAYOUTS = [Layout(plan) for plan in PLANS]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from(LAYOUTS), st.integers(0, 2**32))
def test_whatever_the_relays_do_the_picture_is_whole_and_empties_with_the_yard(layout, seed):
    rng, follower, time = random.Random(seed), Follower(layout), START
    tracks = {own[0][0]: name for name, own in layout.track_inputs.items()}
    others, track = sorted(layout.inputs - set(tracks.values())), rng.choice(sorted(tracks))

    def take(name, value, stated=False):
        while follower.due <= time:
            follower.expire()
        follower.take(time, name, value, stated)

    follower.begin(time, dict.fromkeys(tracks.values(), True))
    for _ in range(250):
        time += rng.choice([0, 100, 900, 3000, 9000, 20_000, 20_000, 70_000, 400_000])
        track = rng.choice([track, *layout.sections[track].joints] * 5 + [rng.choice([*tracks])])
        name = tracks[track] if track in tracks and rng.random() < 0.8 else rng.choice(others)
        take(name, rng.choice([True, False] * 10 + [None]), rng.random() < 0.03)
        if rng.random() < 0.05:
            follower = Follower(layout, json.loads(json.dumps(follower.saved())))
        picture = follower.picture
        held = [(track, train) for train in picture.trains.values() for track in train.tracks]
        assert sorted(t for t, on in picture.on.items() if on.train) == sorted(t for t, _ in held)
        assert all(picture.on[track].train is train for track, train in held)
        for down in filter(picture.down.get, picture.down):
            assert picture.on[down].train or picture.on[down].unexplained or picture.on[down].claims

    for name in tracks.values():
        take(name, True)
    time += 86_400_000
    take(others[0], True)
    assert [t for t in follower.picture.on if t in tracks] == []
