"""Mistakes and emergencies in working trains: at the panel, and in the cab."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise

from simulator.faults.scene import Scene, fault, further_fault, hold, wired
from simulator.faults.special import Move, Special, each_move, moves
from simulator.interlocking.routes import Route
from simulator.interlocking.signals import WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.services import PASSENGER
from simulator.traffic.station import Station

CANCELLATION = (
    "emergency-route-cancellation", "emergency-route-released", "emergency-signal-cancellation",
)  # fmt: skip
_OVERRUN = ("late-home-signal", "signal-passed-at-danger")
"""The home was not taken off for the train, which runs past any shunt signal on its way too."""
_LEFT_AT_A_STAND = ("points-not-set-against-occupied-line",)
_RUNAWAY = replace(PASSENGER, top_kmph=100, acceleration=1.0)


def cancellable(station: Station) -> dict[str, Move]:
    if not station.yard.contacts_of("signal_cancel"):
        return {}
    return moves(_timed_and_without_a_train)(station)


def _timed_and_without_a_train(move: Move) -> bool:
    signal = move.signal
    return wired(signal.asr, signal.jslr, signal.njpr) and not move.follows_reversal


def cancel(scene: Scene, move: Move, timer: float | None = None) -> Process:
    """`timer` is the share of its proper time that the timer takes."""
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    yield scene.rng.uniform(20, 60)
    yield from scene.panel.cancel(move.signal, move.route, timer and timer * move.signal.timer_s)
    special.reopen_gates()


@fault(*CANCELLATION, at=cancellable)
def _route_is_cancelled(scene: Scene, move: Move) -> Process:
    return cancel(scene, move)


@fault("timer-long", at=cancellable, also=CANCELLATION)
def _timer_runs_long(scene: Scene, move: Move) -> Process:
    return cancel(scene, move, scene.rng.uniform(1.15, 1.4))


@fault("timer-short", at=cancellable, also=CANCELLATION)
def _timer_runs_short(scene: Scene, move: Move) -> Process:
    return cancel(scene, move, scene.rng.uniform(0.5, 0.85))


def _rivals(station: Station) -> dict[str, tuple[Route, Move]]:
    return {
        route.name: (route, move)
        for move in reversed(list(each_move(station)))
        for route in station.yard.routes.values()
        if route.signal is not move.signal
        and wired(route.rr, move.signal.asr)
        and not set(route.tracks).isdisjoint(move.route.tracks)
    }


@fault("wrong-operation", at=_rivals)
def _conflicting_route_is_called(scene: Scene, site: tuple[Route, Move]) -> Process:
    rival, move = site
    special = Special(scene, move)
    yield from special.prepare(*rival.tracks)
    yield from special.take_off()
    if isinstance(rival.signal, WorkedSignal):
        yield from hold(rival.signal.gnr, True, 0.8)
    yield from hold(rival.rr, True, scene.rng.uniform(5, 20))
    yield from special.finish()


def _passable(kind_suits: Callable[[Move], object]) -> Callable[[Station], dict[str, Move]]:
    def suits(move: Move) -> bool:
        signal = move.signal
        watched = signal.rear and wired(signal.recr, signal.rear.tpr, move.route.tracks[0].tpr)
        return bool(watched and kind_suits(move))

    return moves(suits)


def _within_station(move: Move) -> bool:
    return move.signal.kind != "advanced_starter"


def _guards_block(move: Move) -> bool:
    block = move.signal.block
    return move.signal.kind == "advanced_starter" and block is not None and block.shkr.wired


def _overrun(scene: Scene, move: Move, *, blank: bool = False, permitted: bool = False) -> Process:
    """The points lie right and the line is clear, so it ends well."""
    signal, special = move.signal, Special(scene, move)
    yield from special.prepare()
    yield from scene.panel.lay_points(move.route)
    yield from special.signal_beyond()
    if permitted and signal.block:
        signal.block.shkr.set(True)
    with signal.recr.held(not blank):
        yield 8
        yield from special.run_past()
        yield 5
    yield from special.finish()
    if signal.block:
        signal.block.shkr.set(False)


@fault("signal-passed-at-danger", at=_passable(_within_station), also=_OVERRUN)
@fault("advance-passed-without-permission", at=_passable(_guards_block))
def _driver_overruns(scene: Scene, move: Move) -> Process:
    return _overrun(scene, move)


@fault(
    "blank-signal-passed",
    at=_passable(_within_station),
    also=("lamp-fused", "signal-blank", *_OVERRUN),
)
def _driver_misses_a_dark_signal(scene: Scene, move: Move) -> Process:
    return _overrun(scene, move, blank=True)


@fault("shunting-with-permission", at=_passable(_guards_block))
def _train_shunts_into_the_block(scene: Scene, move: Move) -> Process:
    return _overrun(scene, move, permitted=True)


def _starts_from_berth(move: Move) -> bool:
    rear = move.signal.rear
    return move.signal.kind == "starter" and rear is not None and rear.plan.berth and rear.tpr.wired


def _next_lines(station: Station) -> dict[str, tuple[Move, Move]]:
    """A starter, with that of the next line, whose route begins on the same track."""
    starters = _passable(_starts_from_berth)(station).values()
    return {
        move.signal.name: (move, other)
        for move in starters
        for other in starters
        if other.signal.rear is not move.signal.rear
        and other.route.tracks[0] is move.route.tracks[0]
        and move.runs_through
    }


@further_fault(
    "signal-passed-at-danger",
    name="next-line-signal",
    at=_next_lines,
    also=("point-burst", "point-failure", "signal-flew-back", *_LEFT_AT_A_STAND),
)
def _driver_takes_the_wrong_starter(scene: Scene, site: tuple[Move, Move]) -> Process:
    """He trails the points, and stops. The route that was not his is released behind him."""
    move, other = site
    special = Special(scene, move)
    yield from special.prepare(*other.tracks, *other.route.extent)
    yield from special.stand_at_signal()
    yield from scene.panel.set_route(other.route)
    yield scene.rng.uniform(5, 20)
    yield from special.run_past()
    burst = [p for p, lie in move.route.points.items() if other.route.points.get(p, lie) != lie]
    with special.train.stalled(), ExitStack() as lost:
        yield 4
        for point in burst:
            lost.enter_context(point.detection[point.lie].held(False))
        yield scene.rng.uniform(150, 240)
    yield from special.finish()


def _slow_turnout(move: Move) -> bool:
    timed = any(
        track.has_points and track.plan.length_m and wired(track.tpr, onward.tpr)
        for track, onward in pairwise(move.route.tracks)
    )
    return timed and move.runs_through and 0 < (move.route.speed_kmph or 0) <= 50


@fault(
    "over-speed", at=moves(_slow_turnout, gear=lambda move: move.route.name), also=("over-speed",)
)
def _driver_does_not_brake(scene: Scene, move: Move) -> Process:
    special = Special(scene, move, _RUNAWAY)
    special.train.speeding = True
    yield from special.prepare()
    yield from special.signal_beyond()
    yield from special.take_off()
    yield from special.finish()


def _receives(move: Move) -> bool:
    berth, points = move.route.tracks[-1], move.route.points
    fits = berth.plan.berth and berth.length > PASSENGER.length_m + 50
    detected = all(wired(*point.detection.values()) for point in points)
    return _is_home(move) and move.signal.asr.wired and fits and bool(points) and detected


@fault(
    "points-not-set-against-occupied-line",
    at=moves(_receives, gear=lambda move: move.route.tracks[-1].name),
)
def _points_are_left(scene: Scene, move: Move) -> Process:
    """The other lines are kept clear, for with all of them full there is nowhere better to lead."""
    special = Special(scene, move)
    yield from special.prepare(*(route.tracks[-1] for route in move.signal.routes))
    yield from special.take_off()
    yield from special.bring_up()
    yield from until(lambda: move.signal.route is None and not move.route.tracks[-1].taken)
    yield scene.rng.uniform(140, 200)
    yield from special.finish()


@fault("late-start", at=moves(_starts_from_berth))
def _driver_dawdles(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.stand_at_signal()
    with special.train.stalled():
        yield from special.signal_beyond()
        yield from special.take_off()
        yield scene.rng.uniform(200, 300)
    yield from special.finish()


def _is_home(move: Move) -> bool:
    rear = move.signal.rear
    return move.signal.kind == "home" and rear is not None and rear.tpr.wired


@fault("late-home-signal", at=moves(_is_home))
def _home_is_forgotten(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.stand_at_signal()
    yield scene.rng.uniform(65, 100)
    yield from special.finish()


def _calling_on(station: Station) -> dict[str, Move]:
    found = each_move(station, calling_on=True)
    return {move.signal.name: move for move in found if move.signal.kind == "calling_on"}


@fault("calling-on", at=_calling_on, also=("late-home-signal",))
def _train_is_called_on(scene: Scene, move: Move) -> Process:
    """It is only given to a train that has stood at the home for a minute."""
    return _home_is_forgotten(scene, move)


@further_fault(
    "signal-not-lowered",
    name="calling-on-stays-on",
    at=_calling_on,
    also=("late-home-signal", "calling-on"),
)
def _calling_on_does_not_clear(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.stand_at_signal()
    with move.signal.hr.held(False):
        yield from special.request()
        yield scene.rng.uniform(400, 800)
    yield from special.finish()
