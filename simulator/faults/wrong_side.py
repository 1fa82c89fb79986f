"""Failures that leave the railway less safe than it shows itself to be."""

from dataclasses import replace

from simulator.faults.points import commanded, detected, points, run_over, train_reaches
from simulator.faults.scene import Scene, further_fault, hold, wired
from simulator.faults.signals import stuck
from simulator.faults.special import Move, Special, each_move, moves
from simulator.interlocking.gear import OTHER, Point, Track
from simulator.timeline import Process, until
from simulator.traffic.services import GOODS, LIGHT_ENGINE
from simulator.traffic.station import Station

_SHORT_GOODS = replace(GOODS, length_m=400)


@further_fault(
    "point-detected-both-ways", at=points(detected), also=("point-moved-without-command",)
)
def _detection_is_falsely_fed(scene: Scene, point: Point) -> Process:
    yield from scene.possess(point.tracks)
    yield from until(lambda: point.free and point.rested)
    yield from hold(point.detection[OTHER[point.lie]], True, scene.rng.uniform(30, 180))


def _there_and_back(scene: Scene, point: Point) -> Process:
    for _ in range(2):
        yield from point.throw(OTHER[point.lie])
        yield scene.rng.uniform(35, 60)


@further_fault(
    "point-moved-under-train",
    at=run_over(lambda point, move: commanded(point)),
    also=("point-moved-under-signal", "point-moved-under-train", "point-loose-packing"),
)
def _track_locking_fails(scene: Scene, move: Move) -> Process:
    point = scene.yard.points[scene.injection.gear]
    special = Special(scene, move, _SHORT_GOODS)
    yield from special.send_in()
    yield from train_reaches(point)
    with special.train.stalled():
        yield from until(lambda: special.train.standing)
        yield 65
        yield from _there_and_back(scene, point)
    yield from special.finish()


@further_fault(
    "point-moved-under-signal",
    at=run_over(lambda point, move: commanded(point) and move.signal.asr.wired),
    also=("point-moved-under-signal", "signal-flew-back"),
)
def _route_locking_fails(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    yield 65
    yield from _there_and_back(scene, scene.yard.points[scene.injection.gear])
    yield from special.finish()


def _leads_to_berth(move: Move) -> bool:
    berth = move.route.tracks[-1]
    return berth.plan.berth and berth.tpr.wired and len(move.route.tracks) > 1


@further_fault("signal-off-onto-occupied-line", at=moves(_leads_to_berth), also=("track-failure",))
def _berth_is_not_proved(scene: Scene, move: Move) -> Process:
    """A vehicle is put on the line at the berth, so no train explains the track."""
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    with stuck(move.signal), move.signal.uecr.held(move.signal.uecr.up):
        yield from hold(move.route.tracks[-1].tpr, False, scene.rng.uniform(30, 100))
        yield 3
    yield from special.finish()


@further_fault(
    "signal-off-without-indicator",
    at=moves(lambda move: move.route.indicator and move.signal.uecr.wired),
    also=("lamp-fused",),
)
def _indicator_is_not_proved(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    with stuck(move.signal):
        yield from hold(move.signal.uecr, False, scene.rng.uniform(20, 90))
        yield 3
    yield from special.finish()


def _approach_locked(move: Move) -> bool:
    signal = move.signal
    watched = signal.rear and wired(signal.rear.tpr, signal.asr, signal.njpr, move.route.rr)
    return bool(watched) and signal.kind == "home"


@further_fault(
    "approach-locking-failed",
    at=moves(_approach_locked),
    also=("emergency-signal-cancellation", "late-home-signal"),
)
def _route_is_freed_before_a_train(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.stand_at_signal()
    with special.train.stalled():
        yield from scene.panel.set_route(move.route)
        yield 10
        yield from scene.panel.put_back(move.signal, move.route)
        yield from move.signal.release_at_once(move.route)
        yield 70
    yield from special.finish()


def _inner_tracks(station: Station) -> dict[str, tuple[Track, Move]]:
    """Those with a monitored track of the same route on either side."""
    return {
        track.name: (track, move)
        for move in reversed(list(each_move(station)))
        for tracks in [move.route.tracks]
        for before, track, after in zip(tracks, tracks[1:], tracks[2:], strict=False)
        if wired(before.tpr, track.tpr, after.tpr) and move.runs_through
    }


@further_fault("track-did-not-drop", at=_inner_tracks, also=("dual-detection-failure",))
def _track_is_falsely_fed(scene: Scene, site: tuple[Track, Move]) -> Process:
    track, move = site
    special = Special(scene, move, _SHORT_GOODS)
    yield from special.send_in()
    with track.tpr.held(True):
        yield from until(lambda: track.trains, every=0.25)
        yield from until(lambda: not track.trains)
        yield 3
    yield from special.finish()


def _berths(station: Station) -> dict[str, Move]:
    def stands_in_berth(move: Move) -> bool:
        rear = move.signal.rear
        return bool(rear and rear.plan.berth and wired(*(t.tpr for t in (rear, *rear.neighbours))))

    return moves(stands_in_berth, lambda move: (move.signal.rear or move.signal).name)(station)


@further_fault("loss-of-shunt", at=_berths, also=("points-not-set-against-occupied-line",))
def _engine_stands_on_rusty_rails(scene: Scene, move: Move) -> Process:
    special = Special(scene, move, LIGHT_ENGINE)
    yield from special.prepare()
    yield from special.stand_at_signal()
    yield 20
    yield from hold(scene.yard.tracks[scene.injection.gear].tpr, True, scene.rng.uniform(3, 8))
    yield 20
    yield from special.finish()
