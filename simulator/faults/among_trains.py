"""Track failures that trains, or other failed tracks, make hard to tell from traffic."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import pairwise

from simulator.faults.scene import BOBBING_SIGNALS, Scene, around, further_fault, hold, wired
from simulator.faults.special import Move, Special, each_move
from simulator.faults.tracks import enclosed, tracks
from simulator.interlocking.gear import OTHER, Point, Track
from simulator.timeline import Process, until
from simulator.traffic.station import Station

_LASTING_S = (150, 400)
_HOLDS_ROUTE = ("route-not-released", "points-not-set-against-occupied-line")


def _enclosed_neighbours(track: Track) -> list[Track]:
    return [each for each in track.neighbours if enclosed(each)]


def _fail_together(scene: Scene, failing: list[Track], apart_s: float) -> Process:
    scene.injection.more_gear += (track.name for track in failing[1:])
    yield from scene.possess(around(scene.yard, [track.name for track in failing]))
    with ExitStack() as dropped:
        for track in failing:
            dropped.enter_context(track.tpr.held(False))
            yield scene.rng.uniform(0, apart_s)
        yield scene.rng.uniform(*_LASTING_S)


def _has_inner_joint(track: Track) -> bool:
    return enclosed(track) and bool(_enclosed_neighbours(track))


@further_fault("track-failure", name="block-joint", at=tracks(_has_inner_joint))
def _insulation_breaks_down(scene: Scene, track: Track) -> Process:
    return _fail_together(scene, [track, scene.rng.choice(_enclosed_neighbours(track))], 0.4)


@further_fault("track-failure", name="cut-cable", at=tracks(_has_inner_joint))
def _tail_cable_is_cut(scene: Scene, track: Track) -> Process:
    near = [far for each in _enclosed_neighbours(track) for far in (each, *each.neighbours)]
    fed = list(filter(enclosed, dict.fromkeys([track, *near])))
    return _fail_together(scene, fed[: scene.rng.randint(3, 5)], 0.03)


@further_fault(
    "track-bobbing",
    name="wet-track",
    at=tracks(enclosed),
    also=("track-bobbing", "track-failure", *BOBBING_SIGNALS),
)
def _track_keeps_dropping(scene: Scene, track: Track) -> Process:
    yield from scene.possess(around(scene.yard, [track.name]))
    for _ in range(8):
        yield from hold(track.tpr, False, scene.rng.uniform(3, 6))
        yield scene.rng.uniform(40, 80)


def _run_through_tracks(station: Station) -> dict[str, tuple[Track, Move]]:
    return {
        track.name: (track, move)
        for move in reversed(list(each_move(station)))
        for track in move.route.tracks
        if enclosed(track) and move.runs_through
    }


@further_fault(
    "track-failure", name="track-behind-train", at=_run_through_tracks, also=_HOLDS_ROUTE
)
def _track_stays_down(scene: Scene, site: tuple[Track, Move]) -> Process:
    track, move = site
    special = Special(scene, move)
    yield from special.send_in(*track.neighbours)
    yield from until(lambda: track.trains, every=0.25)
    with track.tpr.held(False):
        yield from special.finish()
        yield scene.rng.uniform(*_LASTING_S)


def _other_lines(station: Station) -> dict[str, tuple[Track, Track, Move]]:
    """The far end of a crossover that a move takes straight, with the near end."""
    return {
        far.name: (far, near, move)
        for move in reversed(list(each_move(station)))
        for point, position in move.route.points.items()
        if position == "normal" and len(point.tracks) == 2 and wired(point.detection[position])
        for near, far in (point.tracks, point.tracks[::-1])
        if near in move.route.tracks and far not in move.tracks and enclosed(far)
    }


@further_fault("track-failure", name="track-beside-passing-train", at=_other_lines)
def _other_line_fails(scene: Scene, site: tuple[Track, Track, Move]) -> Process:
    far, near, move = site
    special = Special(scene, move)
    yield from special.send_in(*far.neighbours)
    yield from until(lambda: near.trains, every=0.25)
    yield scene.rng.uniform(0.5, 4)
    with far.tpr.held(False):
        yield from special.finish()
        yield scene.rng.uniform(*_LASTING_S)


def _turnouts_behind(station: Station) -> Iterator[tuple[Point, Move]]:
    """The turnout that a train at a starter came in by, where no signal faces back at it."""
    for move in each_move(station):
        for track, berth in pairwise(move.tracks):
            signalled = any(each.ahead is track for each in station.yard.signals_at.get(berth, []))
            if berth is move.signal.rear and berth.plan.berth and not signalled and enclosed(track):
                points = station.yard.points.values()
                yield from ((point, move) for point in points if point.tracks == [track])


@further_fault(
    "track-failure",
    name="track-beside-standing-train",
    at=lambda station: {p.tracks[0].name: (p, move) for p, move in _turnouts_behind(station)},
)
def _track_fails_behind_a_stabled_train(scene: Scene, site: tuple[Point, Move]) -> Process:
    point, move = site
    special = Special(scene, move)
    yield from special.prepare(*point.tracks[0].neighbours)
    yield from special.stand_at_signal()
    yield from scene.panel.throw(point, OTHER[point.lie])
    yield scene.rng.uniform(60, 600)
    yield from hold(point.tracks[0].tpr, False, scene.rng.uniform(*_LASTING_S))
    yield 30
    yield from special.finish()
