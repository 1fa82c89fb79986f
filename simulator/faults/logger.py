"""Faults between the relays and the logger, while the railway itself works as it should."""

from simulator.faults.scene import ANYTHING, Scene, further_fault
from simulator.faults.special import Move, Special, each_move
from simulator.faults.tracks import enclosed
from simulator.timeline import Process
from simulator.traffic.station import Station

_CARD_INPUTS = 64
_ENOUGH_UP = 14


def _cards(station: Station) -> dict[str, list[str]]:
    """The first card's inputs, if enough of them are up at rest for its loss to be plain."""
    room = station.yard.room
    card = [name for name, value in room.inputs.items() if isinstance(value, bool)][:_CARD_INPUTS]
    plain = sum(room.inputs[name] is True for name in card) >= _ENOUGH_UP
    return {station.plan.code: card} if plain else {}


@further_fault("inputs-dropped-together", at=_cards)
def _input_card_fails(scene: Scene, card: list[str]) -> Process:
    with scene.yard.room.misread(card, lambda _: False):
        yield scene.rng.uniform(8, 200)


def _route_tracks(station: Station) -> dict[str, Move]:
    """By the input of a track that a signal proves clear."""
    return {
        track.tpr.input: move
        for move in reversed(list(each_move(station)))
        for track in move.route.tracks[1:]
        if track.tpr.input and enclosed(track) and move.runs_through
    }


@further_fault("input-doubted", at=_route_tracks, also=ANYTHING)
def _logger_loses_a_contact(scene: Scene, move: Move) -> Process:
    """It shows the track occupied while four trains are signalled over it, and is then mended."""
    name, room = scene.injection.gear, scene.yard.room
    yield from Special(scene, move).possess()
    occupied = not room.inputs[name]
    with room.misread([name], lambda _: occupied):
        for _ in range(4):
            yield scene.rng.uniform(60, 120)
            special = Special(scene, move)
            yield from special.close_gates()
            yield from special.take_off()
            yield from special.finish()
    yield 60
