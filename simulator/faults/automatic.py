"""Faults at signals that work by themselves, and trains that pass them at red."""

from simulator.faults.scene import Scene, further_fault, hold, wired
from simulator.faults.special import Move, Special, each_move
from simulator.interlocking.routes import Route
from simulator.timeline import Process, until
from simulator.traffic.passages import routes_of
from simulator.traffic.station import Station

_AT_RED = ("signal-not-lowered", "signal-flew-back", "late-home-signal")


def _automatics(station: Station) -> dict[str, tuple[Route, Move]]:
    return {
        signal.name: (route, move)
        for move in reversed(list(each_move(station)))
        for route in routes_of(move.passage)
        if (signal := route.signal).kind in ("automatic", "gate")
        and signal.rear
        and wired(signal.hr, signal.recr, signal.rear.tpr, route.tracks[0].tpr)
        and move.runs_through
    }


def _without_gateman(station: Station) -> dict[str, tuple[Route, Move]]:
    """A gateman may hold his signal at red for as long as he likes."""
    sites = _automatics(station).items()
    return {name: site for name, site in sites if site[0].signal.kind == "automatic"}


@further_fault("signal-not-lowered", name="automatic-stays-red", at=_without_gateman, also=_AT_RED)
def _automatic_does_not_clear(scene: Scene, site: tuple[Route, Move]) -> Process:
    route, move = site
    special = Special(scene, move)
    yield from special.prepare()
    yield from hold(route.signal.hr, False, scene.rng.uniform(300, 600))
    yield 10
    special.reopen_gates()


def _pass_at_red(scene: Scene, route: Route, move: Move, *, by_rule: bool) -> Process:
    special = Special(scene, move)
    train, at = special.train, move.tracks.index(route.tracks[0])
    yield from special.prepare()
    with route.signal.hr.held(False):
        yield 15
        scene.station.timeline.begin(special.finish())
        if by_rule:
            yield from until(lambda: train.standing and train.entered == at)
            yield scene.rng.uniform(100, 160)
            train.caution_kmph = 10
        train.disregards = route
        yield from until(lambda: train.entered > at + 1 or train.cleared > at)
        yield 20
    train.caution_kmph = float("inf")
    yield from until(lambda: train.gone)
    yield 5


@further_fault("passed-by-rule", at=_automatics, also=_AT_RED)
def _driver_waits_and_goes_on_with_caution(scene: Scene, site: tuple[Route, Move]) -> Process:
    return _pass_at_red(scene, *site, by_rule=True)


@further_fault(
    "signal-passed-at-danger", name="automatic-passed-at-speed", at=_automatics, also=_AT_RED
)
def _driver_does_not_stop(scene: Scene, site: tuple[Route, Move]) -> Process:
    return _pass_at_red(scene, *site, by_rule=False)
