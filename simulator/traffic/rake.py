"""Vehicles that a shunter moves by hand signal: either way, and parted or coupled at will."""

from collections.abc import Sequence
from math import sqrt

from simulator.interlocking.gear import Track
from simulator.timeline import Process

_OPEN_LINE_M = 5000.0
_STEP_M = 25.0
_ACCELERATION = 0.3
_CRAWL = 0.7
_NEAR_M = 1e-6


def _length(track: Track | None) -> float:
    return track.length if track else _OPEN_LINE_M


class Rake:
    """It obeys no signal by itself: whoever moves it has set the way first."""

    def __init__(self, length: float, under: Sequence[Track | None], room_ahead: float) -> None:
        self.length = length
        self.under = list(under)
        """From its rear to its front. None is the line outside the station."""
        self.room_ahead = room_ahead
        """From its front to the end of the track that the front is on."""
        for track in filter(None, under):
            track.occupy()

    @classmethod
    def outside(cls, length: float) -> "Rake":
        return cls(length, [None], 1.0)

    @property
    def room_behind(self) -> float:
        return sum(map(_length, self.under)) - self.length - self.room_ahead

    def reverse(self) -> None:
        self.room_ahead = self.room_behind
        self.under.reverse()

    def draw(self, onward: Sequence[Track | None], short_of_end: float, kmph: float) -> Process:
        """Go forward over `onward`, and stop that far short of the end of the last of them."""
        coming = list(onward)
        total = self.room_ahead + sum(map(_length, coming)) - short_of_end
        done = 0.0
        while total - done > _NEAR_M:
            if self.room_ahead < _NEAR_M:
                self._enter(coming.pop(0))
            to_clear = _length(self.under[0]) - self.room_behind
            metres = min(_STEP_M, total - done, self.room_ahead, to_clear)
            from_rest = min(done + metres / 2, total - done - metres / 2)
            yield metres / max(_CRAWL, min(kmph / 3.6, sqrt(2 * _ACCELERATION * from_rest)))
            done += metres
            self.room_ahead -= metres
            if to_clear - metres < _NEAR_M and (cleared := self.under.pop(0)):
                cleared.vacate()

    def leave(self, onward: Sequence[Track], kmph: float) -> Process:
        """Go over `onward` and out of the station."""
        return self.draw([*onward, None], _OPEN_LINE_M - self.length - 300, kmph)

    def uncouple(self, length: float) -> "Rake":
        """Part that much of its front. It must stand on one track."""
        front = Rake(length, self.under, self.room_ahead)
        self.length -= length
        self.room_ahead += length
        return front

    def couple(self, standing: "Rake") -> None:
        """Take on the vehicles that it has drawn up to, on the track that its front is on."""
        self.length += standing.length
        self.room_ahead -= standing.length
        for track in filter(None, standing.under):
            track.vacate()

    def _enter(self, track: Track | None) -> None:
        self.under.append(track)
        self.room_ahead = _length(track)
        if track:
            track.occupy()
