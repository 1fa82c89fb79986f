"""Faults of track circuits, axle counters, level crossings and block instruments."""

from collections.abc import Callable

from simulator.faults.scene import BOBBING_SIGNALS, Scene, around, bob, fault, hold, wired
from simulator.faults.special import Move, Special, moves
from simulator.interlocking.gear import Block, Gate, Track
from simulator.timeline import Process, until
from simulator.traffic.station import Station


def tracks(suits: Callable[[Track], bool]) -> Callable[[Station], dict[str, Track]]:
    return lambda station: {n: track for n, track in station.yard.tracks.items() if suits(track)}


def enclosed(track: Track) -> bool:
    """A train could only reach it over a monitored neighbour."""
    return not track.plan.boundary and wired(track.tpr, *(each.tpr for each in track.neighbours))


@fault("track-bobbing", at=tracks(enclosed), also=BOBBING_SIGNALS)
def _track_bobs(scene: Scene, track: Track) -> Process:
    yield from scene.possess(around(scene.yard, [track.name]))
    yield from bob(track.tpr)


@fault("track-failure", at=tracks(enclosed))
def _track_fails(scene: Scene, track: Track) -> Process:
    yield from scene.possess(around(scene.yard, [track.name]))
    yield from hold(track.tpr, False, scene.rng.uniform(150, 240))


@fault("dual-detection-failure", at=tracks(lambda track: wired(track.tpr, track.axpr)))
def _axle_counter_fails(scene: Scene, track: Track) -> Process:
    yield from scene.possess([track])
    yield from hold(track.axpr, False, scene.rng.uniform(60, 180))


@fault("axle-counter-reset", at=tracks(lambda track: track.axrr.wired))
def _axle_counter_is_reset(scene: Scene, track: Track) -> Process:
    yield from scene.possess([track])
    yield from hold(track.axrr, True, 3)


def _gates(station: Station) -> dict[str, Gate]:
    return {name: gate for name, gate in station.yard.gates.items() if wired(gate.lxcpr, gate.lxrr)}


@fault("gate-open-without-control", at=_gates)
def _gate_is_forced(scene: Scene, gate: Gate) -> Process:
    routes = [route for route in scene.yard.routes.values() if gate in route.gates]
    near = around(scene.yard, [gate.plan.track, *gate.plan.approach])
    yield from scene.possess([*near, *(track for route in routes for track in route.tracks)])
    yield from gate.close()
    yield 10
    yield from hold(gate.lxcpr, False, scene.rng.uniform(20, 60))
    gate.release()


def _gate_approached(move: Move) -> Gate | None:
    """A gate that the move crosses straight from the boundary, by way of an approach track."""
    before = move.tracks[: move.tracks.index(move.route.tracks[0])]
    if any(step.route for step in move.passage[: len(before)] if step.route and step.route.gates):
        return None
    names = {track.name for track in before if track.tpr.wired and not track.plan.berth}
    gates = (gate for gate in move.route.gates if names.intersection(gate.plan.approach))
    return next((gate for gate in gates if gate.lxcpr.wired), None)


def _late_gates(station: Station) -> dict[str, tuple[Gate, Move]]:
    found = moves(_gate_approached)(station).values()
    return {gate.name: (gate, move) for move in found if (gate := _gate_approached(move))}


@fault("late-gate-closure", at=_late_gates, also=("late-home-signal",))
def _gateman_is_slow(scene: Scene, site: tuple[Gate, Move]) -> Process:
    gate, move = site
    approach = [scene.yard.tracks[name] for name in gate.plan.approach]
    routes = [route for route in scene.yard.routes.values() if gate in route.gates]
    special = Special(scene, move)
    yield from special.possess(*approach, *(track for route in routes for track in route.tracks))
    yield from until(lambda: not gate.lxcpr.up)
    yield from special.bring_up()
    yield from until(lambda: not all(track.tpr.up for track in approach))
    yield 35
    yield from special.close_gates()
    yield from special.finish()


def blocks(station: Station) -> dict[str, tuple[Block, Move]]:
    found = moves(lambda move: move.signal.block)(station).values()
    return {
        block.name: (block, move)
        for move in found
        if (block := move.signal.block) and wired(block.lcpr, block.tolr)
    }


@fault("premature-train-on-line", at=blocks)
def _train_on_line_too_soon(scene: Scene, site: tuple[Block, Move]) -> Process:
    block, move = site
    yield from scene.possess(move.route.tracks)
    yield from scene.panel.take_line_clear(block)
    yield 30
    with block.tolr.held(True):
        block.lcpr.set(False, 0.6)
        yield scene.rng.uniform(60, 120)
