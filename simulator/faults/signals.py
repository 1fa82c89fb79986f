"""Faults of signals: their lamps, and the circuits that take them off and put them back."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from simulator.faults.scene import BOBBING_SIGNALS, Scene, bob, fault, further_fault, hold, wired
from simulator.faults.special import Move, Special, moves
from simulator.interlocking.relays import Relay
from simulator.interlocking.signals import Signal, WorkedSignal
from simulator.timeline import Process, until
from simulator.traffic.services import GOODS
from simulator.traffic.station import Station


def _worked(suits: Callable[[WorkedSignal], bool]) -> Callable[[Station], dict[str, WorkedSignal]]:
    return lambda station: {
        name: signal
        for name, signal in station.yard.signals.items()
        if isinstance(signal, WorkedSignal) and suits(signal)
    }


def _shows_red(signal: Signal) -> bool:
    return signal.kind != "calling_on" and wired(signal.recr, signal.hr)


def _shows_proceed(move: Move) -> bool:
    return move.signal.hecr.wired or move.signal.decr.wired


def _locks(move: Move) -> bool:
    return move.signal.asr.wired


def _lit_lamp(signal: Signal) -> Relay:
    return next(lamp for lamp in signal.lamps if lamp.up)


def _off(scene: Scene, move: Move, meanwhile: Callable[[], Process]) -> Process:
    """Take the signal off, let something happen to it, and then run its train."""
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    yield from meanwhile()
    yield 15
    yield from special.finish()


@fault("signal-bobbing", at=_worked(_shows_red))
def _red_lamp_bobs(scene: Scene, signal: WorkedSignal) -> Process:
    yield from scene.possess([signal.rear, signal.ahead])
    yield from bob(signal.recr)


@fault("lamp-fused", "signal-blank", at=_worked(_shows_red))
def _red_lamp_fuses(scene: Scene, signal: WorkedSignal) -> Process:
    yield from scene.possess([signal.rear, signal.ahead])
    yield from hold(signal.recr, False, scene.rng.uniform(150, 240))


@fault("button-stuck", at=_worked(lambda signal: signal.gnr.wired))
def _button_sticks(scene: Scene, signal: WorkedSignal) -> Process:
    yield from scene.possess([signal.ahead])
    yield from hold(signal.gnr, True, scene.rng.uniform(45, 120))


@fault("signal-bobbing-lamp", at=moves(_shows_proceed), also=("signal-bobbing",))
def _proceed_lamp_bobs(scene: Scene, move: Move) -> Process:
    return _off(scene, move, lambda: bob(_lit_lamp(move.signal)))


@fault("signal-bobbing-control", at=moves(_shows_proceed), also=BOBBING_SIGNALS)
def _control_bobs(scene: Scene, move: Move) -> Process:
    """Each drop puts the lamp out for about a second, however slow its relay is."""
    design = scene.yard.room.design
    down_s = max(0.3, round(1.05 + design.lamp_goes_out_s - design.lamp_lights_s, 2))
    return _off(scene, move, lambda: bob(move.signal.hr, down_s))


@fault("signal-flew-back", at=moves(_locks))
def _signal_flies_back(scene: Scene, move: Move) -> Process:
    return _off(scene, move, lambda: hold(move.signal.hr, False, scene.rng.uniform(20, 60)))


@fault(
    "green-with-points-reverse",
    at=moves(lambda move: move.route.turns_out and move.signal.decr.wired),
    also=("green-with-advance-at-danger",),
)
@fault(
    "green-with-advance-at-danger",
    at=moves(
        lambda move: (
            move.signal.decr.wired
            and not move.route.turns_out
            and move.signal.kind != "advanced_starter"
            and move.route.exit is not None
            and move.route.exit.kind == "advanced_starter"
        )
    ),
)
def _green_is_falsely_fed(scene: Scene, move: Move) -> Process:
    return _off(scene, move, lambda: hold(move.signal.dr, True, scene.rng.uniform(15, 40)))


@contextmanager
def stuck(signal: Signal) -> Iterator[None]:
    with signal.hr.held(True), signal.hhr.held(signal.hhr.up), signal.dr.held(signal.dr.up):
        yield


def _stays_off(signal: Signal, *changes: tuple[Relay, bool]) -> Process:
    """HR is falsely fed while the relays that should have dropped it move, one after another."""
    with stuck(signal):
        with ExitStack() as moved:
            for relay, up in changes:
                moved.enter_context(relay.held(up))
                yield 4
            yield 20
        yield 2


@fault(
    "advance-off-without-line-clear",
    at=moves(lambda move: move.signal.block and move.signal.block.lcpr.wired),
)
def _line_clear_is_lost(scene: Scene, move: Move) -> Process:
    lost = [(move.signal.block.lcpr, False)] if move.signal.block else []
    return _off(scene, move, lambda: _stays_off(move.signal, *lost))


@fault(
    "signal-off-gate-open",
    at=moves(lambda move: move.route.gates and move.route.gates[0].lxcpr.wired),
)
def _gate_opens_behind_a_clear_signal(scene: Scene, move: Move) -> Process:
    gate = move.route.gates[0]
    others = [route for route in scene.yard.routes.values() if gate in route.gates]
    special = Special(scene, move)
    yield from special.prepare(*(track for route in others for track in route.tracks))
    yield from special.take_off()
    yield from _stays_off(move.signal, (gate.lxrr, True), (gate.lxcpr, False))
    yield from special.finish()


@fault("signal-off-unlocked", at=moves(_locks))
def _route_does_not_lock(scene: Scene, move: Move) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    with move.signal.asr.held(True):
        yield from special.take_off()
        yield scene.rng.uniform(10, 30)
    yield from special.finish()


def _refuses(scene: Scene, move: Move, relay: Relay) -> Process:
    special = Special(scene, move)
    yield from special.prepare()
    with relay.held(False):
        yield from special.request()
        yield from until(lambda: not move.route.slot or move.route.slot.yr.up)
        yield scene.rng.uniform(50, 90)
    yield from special.finish()


def _checked(move: Move) -> bool:
    return wired(move.route.rr, move.signal.ucr, move.signal.asr)


@fault("signal-not-lowered", at=moves(_checked))
def _hr_does_not_pick(scene: Scene, move: Move) -> Process:
    return _refuses(scene, move, move.signal.hr)


@further_fault(
    "signal-not-lowered",
    name="indicator-fails",
    at=moves(lambda move: _checked(move) and move.route.indicator),
    also=("lamp-fused",),
)
def _indicator_holds_the_signal(scene: Scene, move: Move) -> Process:
    return _refuses(scene, move, move.signal.uecr)


@fault("route-not-set", at=moves(_checked, gear=lambda move: move.route.name))
def _ucr_does_not_pick(scene: Scene, move: Move) -> Process:
    return _refuses(scene, move, move.signal.ucr)


@fault(
    "signal-not-replaced",
    at=moves(lambda move: move.route.tracks[0].tpr.wired),
    also=("advance-off-without-line-clear", "signal-off-without-indicator"),
)
def _hr_sticks(scene: Scene, move: Move) -> Process:
    special = Special(scene, move, GOODS)
    yield from special.prepare()
    yield from special.take_off()
    yield from special.signal_beyond()
    with stuck(move.signal):
        yield from special.bring_up()
        yield from special.passes()
        yield 12
    yield from special.finish()


def _release_goes_wrong(scene: Scene, move: Move, relay: Relay, seconds: float) -> Process:
    """Keep `relay` down until `seconds` after the route should have been released."""
    special = Special(scene, move)
    yield from special.prepare()
    yield from special.take_off()
    yield from special.signal_beyond()

    def stick() -> Process:
        with relay.held(False):
            yield from until(lambda: not move.signal.route and not move.route.tracks[-1].taken)
            yield seconds

    scene.station.timeline.begin(stick())
    yield from special.finish()
    yield seconds


@fault(
    "route-released-out-of-sequence",
    at=moves(lambda move: wired(move.signal.asr, move.signal.uyr1, move.signal.uyr2)),
)
def _uyr2_does_not_pick(scene: Scene, move: Move) -> Process:
    return _release_goes_wrong(scene, move, move.signal.uyr2, 1)


@fault("route-not-released", at=moves(lambda move: _locks(move) and move.runs_through))
def _asr_does_not_pick(scene: Scene, move: Move) -> Process:
    return _release_goes_wrong(scene, move, move.signal.asr, scene.rng.uniform(45, 90))
