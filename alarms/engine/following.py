"""The board that has a train follower, whose beliefs are wires like any other."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

from alarms.engine.board import Board
from alarms.engine.circuit import FAR_OFF, Belief, Circuit
from alarms.engine.findings import Register
from alarms.engine.trains import Follower, Layout
from alarms.engine.trains.beliefs import Occupation
from alarms.engine.trains.picture import Picture
from stations.readings import Value

_log = logging.getLogger(__name__)
_TRACK_FAILURE = "track-failure"

Held = tuple[float, int | None]
"""A belief's value, and the time from which it has held if that is not now."""
_NO: Held = (False, None)


def _unexplained(picture: Picture, belief: Belief, on: Occupation) -> Held:
    return on.unexplained, on.since


def _without_shunt(picture: Picture, belief: Belief, on: Occupation) -> Held:
    return on.without_shunt, on.picked


def _approached(picture: Picture, belief: Belief, on: Occupation) -> Held:
    if on.train is None or on.came_from is None or on.unexplained:
        return _NO
    return picture.layout.runs_through(on.came_from, belief.track, belief.other), on.since


def _of_passing(attribute: str | None) -> Callable[[Picture, Belief, Occupation], Held]:
    def read(picture: Picture, belief: Belief, on: Occupation) -> Held:
        if on.passing is None or on.passing.rear != belief.other:
            return _NO
        return (getattr(on.passing, attribute) or 0) if attribute else True, on.since

    return read


READERS: dict[str, Callable[[Picture, Belief, Occupation], Held]] = {
    "under-train": lambda picture, belief, on: (
        on.train is not None,
        None if on.unexplained else on.since,
    ),
    "trailed": lambda picture, belief, on: (on.trailed and on.came_from == belief.other, None),
    "unexplained": _unexplained,
    "uncertain": lambda picture, belief, on: (on.uncertain, None),
    "without-shunt": _without_shunt,
    "skipped": lambda picture, belief, on: (belief.track in picture.skipped, on.since),
    "speed": lambda picture, belief, on: ((on.train and on.train.speed) or 0, None),
    "approached": _approached,
    "being-passed": _of_passing(None),
    "being-passed-at-on": _of_passing("at_on"),
    "passing-speed": _of_passing("speed"),
    "delay": _of_passing("delay"),
}


class FollowingBoard(Board):
    """A belief changes in the same step as the relay that changed it."""

    def __init__(
        self, circuit: Circuit, register: Register, now: int, levels: str, layout: Layout
    ) -> None:
        super().__init__(circuit, register, now, levels)
        self._layout, self._followed = layout, layout.inputs
        self._usual = circuit.usual_beliefs
        self.resume(None)

    def resume(self, saved: Mapping[str, Any] | None) -> None:
        self._follower, self._begun = Follower(self._layout, saved), bool(saved)
        self.picture, self.due = self._follower.picture, min(self.due, self._follower.due)
        self._troubled = set(self.circuit.beliefs)
        """The tracks of which an unusual word may hold."""

    def saved_trains(self) -> dict[str, Any]:
        return self._follower.saved()

    def _follow(self, name: str, value: Value, stated: bool) -> None:
        follower = self._follower
        try:
            follower.take(self.now, name, value, stated)
        except Exception:
            self._start_again({name: value})
        if self._follower.picture.changed:
            self._believe()

    def advance(self, time: int) -> None:
        while self._follower.due <= time:
            Board.advance(self, self._follower.due)
            try:
                self._follower.expire()
            except Exception:
                self._start_again({})
            self._believe()
            self._settle()
        Board.advance(self, time)
        if self._follower.due < self.due:
            self.due = self._follower.due

    def next_deadline(self) -> int | None:
        deadline = min(super().next_deadline() or FAR_OFF, self._follower.due)
        return None if deadline == FAR_OFF else deadline

    def switch_on(self, values: dict[str, Value]) -> None:
        if not self._begun:
            self._begin(values)
        self._follower.picture.changed.update(self.circuit.beliefs)
        self._believe()
        super().switch_on(values)

    def _begin(self, values: Mapping[str, Value]) -> None:
        """A failure that stands is not forgotten, and would otherwise be taken for a train."""
        standing = self.register.standing.values()
        failed = {found.gear: found.begins for found in standing if found.rule == _TRACK_FAILURE}
        follower = Follower(self._layout)
        follower.begin(self.now, values, failed)
        self.resume(follower.saved())

    def _start_again(self, latest: Mapping[str, Value]) -> None:
        """One fault in the follower must not stop a station's other rules."""
        _log.exception("The train follower has failed, and starts again from the relays")
        self._begin({**self._follower.inputs(), **latest})
        self._follower.picture.changed.update(self.circuit.beliefs)

    def _believe(self) -> None:
        """Bring the wires into line with the follower."""
        picture, wires = self._follower.picture, self.wires
        if self._follower.due < self.due:
            self.due = self._follower.due
        while picture.over:
            self._flash(*picture.over.pop())
        for track in picture.changed:
            on, known = picture.on.get(track), track in picture.down
            beliefs = self._usual.get(track, ())
            if not known or track in picture.skipped or (on and on.is_unusual()):
                self._troubled.add(track)
                beliefs = self.circuit.beliefs.get(track, ())
            elif track in self._troubled:
                self._troubled.remove(track)
                beliefs = self.circuit.beliefs.get(track, ())
            for belief in beliefs:
                holds: bool | None
                if not known:
                    holds, since = None, None
                elif on is None:
                    skipped = belief.word == "skipped" and track in picture.skipped
                    holds, since = skipped or belief.at_rest, None
                else:
                    value, since = READERS[belief.word](picture, belief, on)
                    holds = value > belief.limit if belief.above else value < belief.limit
                if wires[belief.cell] is not holds:
                    if holds and since is not None and since < self.now:
                        self.backdated[belief.cell] = since
                    self.set(belief.cell, holds)
        picture.changed.clear()

    def _flash(self, word: str, track: str, since: int) -> None:
        """A belief has held since then, and is about to end."""
        for belief in self.circuit.beliefs.get(track, ()):
            if belief.word == word:
                self.backdated[belief.cell] = since
                self.set(belief.cell, True)
                self._settle()
                self._troubled.add(track)
