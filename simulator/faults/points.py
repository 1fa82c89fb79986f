"""Faults of points, and the misuse of them."""

from collections.abc import Callable
from itertools import pairwise

from simulator.faults.scene import Scene, around, bob, fault, further_fault, hold, wired
from simulator.faults.special import Move, Special, each_move
from simulator.interlocking.gear import OTHER, Point
from simulator.interlocking.relays import Relay
from simulator.timeline import Process, until
from simulator.traffic.passages import routes_of
from simulator.traffic.services import GOODS
from simulator.traffic.station import Station


def points(suits: Callable[[Point], bool]) -> Callable[[Station], dict[str, Point]]:
    return lambda station: {
        name: point for name, point in station.yard.points.items() if point.tracks and suits(point)
    }


def detected(point: Point) -> bool:
    return wired(*point.detection.values(), *(track.tpr for track in point.tracks))


def commanded(point: Point) -> bool:
    return detected(point) and wired(*point.command.values())


def _has_emergency_button(point: Point) -> bool:
    return commanded(point) and point.ewnr.wired


def _stop_traffic(scene: Scene, point: Point) -> Process:
    yield from scene.possess(point.tracks)
    yield from until(lambda: point.free and point.rested)


@fault("point-bobbing", at=points(detected))
def _detection_bobs(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield from bob(point.detection[point.lie])


@fault("point-failure", at=points(commanded))
def _point_is_obstructed(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    position = OTHER[point.lie]
    with point.detection[position].held(False):
        yield from point.throw(position, 12)
        yield scene.rng.uniform(150, 300)


def _try(scene: Scene, point: Point, attempts: int, patience_s: float) -> Process:
    """The station master puts it back each time, as he is taught, to free a stone."""
    home = point.lie
    with point.detection[OTHER[home]].held(False):
        for _ in range(attempts):
            yield from point.throw(OTHER[home], waits_s=patience_s - point.throw_s)
            yield from point.throw(home)
            yield scene.rng.uniform(10, 60)


@further_fault(
    "point-failure", name="point-retried", at=points(commanded), also=("point-repeated-operation",)
)
def _point_never_goes_over(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield from _try(scene, point, attempts=5, patience_s=12)
    yield 60
    yield from point.throw(OTHER[point.lie])


@further_fault(
    "point-failure",
    name="point-goes-at-second-try",
    at=points(commanded),
    also=("point-repeated-operation",),
)
def _point_sticks_once(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield from _try(scene, point, attempts=1, patience_s=45)
    yield from point.throw(OTHER[point.lie])


@fault("point-sluggish", at=points(commanded))
def _point_is_slow(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield from point.throw(OTHER[point.lie], scene.rng.uniform(12, 18))


@fault("point-moved-without-command", at=points(commanded))
def _point_moves_by_itself(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield from point.move(OTHER[point.lie], point.throw_s)
    yield 30


@fault("point-repeated-operation", at=points(commanded))
def _point_is_worked_to_and_fro(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield 60  # so that no ordinary throw is the first of the three
    for _ in range(3):
        yield from point.throw(OTHER[point.lie])
        yield 5


@fault("emergency-point-operation", at=points(_has_emergency_button))
def _emergency_button_is_used(scene: Scene, point: Point) -> Process:
    yield from _stop_traffic(scene, point)
    yield from _throw_in_emergency(point)


@fault(
    "emergency-point-operation-track-down",
    at=points(_has_emergency_button),
    also=("emergency-point-operation", "track-failure"),
)
def _point_is_forced_under_a_failed_track(scene: Scene, point: Point) -> Process:
    yield from scene.possess(around(scene.yard, [track.name for track in point.tracks]))
    yield from until(lambda: point.free and point.rested)
    with point.tracks[0].tpr.held(False):
        yield 60
        yield from _throw_in_emergency(point)
        yield 30


def _throw_in_emergency(point: Point) -> Process:
    with point.ewnr.held(True):
        yield 1
        yield from point.throw(OTHER[point.lie])


def run_over(suits: Callable[[Point, Move], bool]) -> Callable[[Station], dict[str, Move]]:
    def sites(station: Station) -> dict[str, Move]:
        found: dict[str, Move] = {}
        for move in each_move(station):
            for point in move.route.points:
                under = any(track in move.route.tracks for track in point.tracks)
                if under and detected(point) and suits(point, move):
                    found.setdefault(point.name, move)
        return found

    return sites


def train_reaches(point: Point) -> Process:
    return until(lambda: not all(track.tpr.up for track in point.tracks), every=0.25)


@fault("point-loose-packing", at=run_over(lambda point, move: True))
def _detection_shakes_under_a_train(scene: Scene, move: Move) -> Process:
    point = scene.yard.points[scene.injection.gear]
    special = Special(scene, move, GOODS)
    yield from special.send_in()
    yield from special.passes()
    yield from train_reaches(point)
    yield 2
    yield from bob(point.detection[point.lie])
    yield from special.finish()


def _trailed(point: Point, move: Move) -> bool:
    """The move comes to a single turnout from one of its legs."""
    end = point.plan.ends[0]
    # An overlap in rear would have set it right for the train.
    set_right = any(point in route.overlap.points for route in routes_of(move.passage))
    return (
        len(point.tracks) == 1
        and not set_right
        and any(
            track.name == end.track and before.name in (end.normal, end.reverse)
            for before, track in pairwise([move.signal.rear or move.tracks[0], *move.route.tracks])
        )
    )


@fault(
    "point-burst",
    at=run_over(_trailed),
    also=("signal-passed-at-danger", "points-not-set-against-occupied-line"),
)
def _train_runs_through(scene: Scene, move: Move) -> Process:
    point = scene.yard.points[scene.injection.gear]
    special = Special(scene, move)
    yield from special.prepare()
    for each, position in move.route.points.items():
        yield from scene.panel.throw(each, OTHER[position] if each is point else position)
    yield from special.signal_beyond()
    yield from special.run_past()
    yield from train_reaches(point)
    with special.train.stalled():
        yield 1.5
        yield from hold(point.detection[point.lie], False, scene.rng.uniform(150, 240))
    yield from special.finish()


def _crank_handles(station: Station) -> dict[str, tuple[Relay, Move]]:
    return {
        name: (handle, move)
        for move in reversed(list(each_move(station)))
        for name, handle in station.yard.crank_handles.items()
        if wired(handle, move.signal.asr)
        and any(handle in point.crank_handles for point in move.route.points)
    }


@fault("crank-handle-out-route-locked", at=_crank_handles, also=("signal-flew-back",))
def _crank_handle_is_drawn(scene: Scene, site: tuple[Relay, Move]) -> Process:
    handle, move = site
    locked = [point for point in scene.yard.points.values() if handle in point.crank_handles]
    special = Special(scene, move)
    yield from special.prepare(*(track for point in locked for track in point.tracks))
    yield from special.take_off()
    yield from hold(handle, False, scene.rng.uniform(20, 60))
    yield from special.finish()
