"""Working at the panel and in the cab that looks like a fault, and is none."""

from simulator.faults.scene import Scene, hold, wired, working
from simulator.faults.special import Move, Special, each_move, moves
from simulator.faults.tracks import blocks
from simulator.interlocking.gear import Block
from simulator.interlocking.signals import WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.passages import routes_of
from simulator.traffic.services import LIGHT_ENGINE, PASSENGER
from simulator.traffic.station import Station


def _can_be_put_back(move: Move) -> bool:
    return wired(move.route.rr, move.signal.asr) and not move.follows_reversal


@working("put-back", at=moves(_can_be_put_back), also=("emergency-signal-cancellation",))
def _station_master_thinks_again(scene: Scene, move: Move) -> Process:
    """No train is near, so the route is free at once."""
    signal, special = move.signal, Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    yield scene.rng.uniform(10, 90)
    yield from scene.panel.put_back(signal, move.route, by_button=scene.rng.random() < 0.5)
    yield from signal.release_at_once(move.route)
    if signal.block:
        signal.block.lcpr.set(False, 10)
    special.reopen_gates()


@working("line-clear-cancelled", at=blocks)
def _train_does_not_come(scene: Scene, site: tuple[Block, Move]) -> Process:
    block, move = site
    yield from scene.possess(move.route.tracks)
    yield from scene.panel.take_line_clear(block)
    yield scene.rng.uniform(60, 300)
    block.lcpr.set(False)


@working(
    "held-at-advanced-starter",
    at=moves(lambda move: move.signal.kind == "advanced_starter" and move.runs_through),
)
def _train_waits_for_line_clear(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.stand_at_signal()
    yield scene.rng.uniform(120, 360)
    yield from special.finish()


@working("waiting-for-gate", at=moves(lambda move: move.route.gates and not move.follows_reversal))
def _signal_waits_for_the_gateman(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.possess()
    yield from special.request()
    yield scene.rng.uniform(40, 120)
    yield from special.close_gates()
    yield from special.finish()


@working(
    "poor-shunt",
    at=moves(lambda move: len(move.route.tracks) > 2 and move.runs_through),
    also=("loss-of-shunt",),
)
def _light_engine_loses_its_shunt(scene: Scene, move: Move) -> Process:
    track = scene.rng.choice(move.route.tracks[1:])
    special = Special(scene, move, LIGHT_ENGINE)
    yield from special.prepare()
    yield from special.take_off()
    yield from special.signal_beyond()
    yield from special.bring_up()
    yield from until(lambda: track.trains, every=0.25)
    yield 1.5
    yield from hold(track.tpr, True, scene.rng.uniform(0.4, 0.9))
    yield from special.finish()


def _fleeted(move: Move) -> list[WorkedSignal]:
    signals = (route.signal for route in routes_of(move.passage))
    return [s for s in signals if isinstance(s, WorkedSignal) and s.semi_automatic and not s.block]


def _through_lines(station: Station) -> dict[str, Move]:
    return {
        move.signal.name: move
        for move in each_move(station)
        if move.runs_through
        and _fleeted(move)[:1] == [move.signal]
        and not any(route.turns_out for route in routes_of(move.passage))
    }


@working("fleeting", at=_through_lines)
def _trains_follow_on_fleeted_signals(scene: Scene, move: Move) -> Process:
    """Signals that cannot be fleeted are worked for each train. The last releases the routes."""
    signals, timeline = _fleeted(move), scene.station.timeline
    routes = [route for route in routes_of(move.passage) if route.signal in signals]
    specials = [Special(scene, move, PASSENGER, routes) for _ in range(scene.rng.randint(3, 5))]
    *leaders, last = specials
    yield from last.prepare()
    yield from scene.panel.set_routes(routes)
    for signal in signals:
        signal.fleeted = True
    for special in leaders:
        timeline.begin(special.finish())
        while special.train.cleared <= move.tracks.index(move.route.tracks[0]):
            yield 2
        yield scene.rng.uniform(10, 90)
    yield from until(lambda: leaders[-1].train.gone and all(each.hr.up for each in signals))
    for signal in signals:
        signal.fleeted = False
    yield from last.finish()
