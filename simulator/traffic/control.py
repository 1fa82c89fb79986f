"""The section controller, who gives trains the line so that none is ever shut in.

The interlocking keeps trains apart, but would let two of them meet nose to nose. So a train gets
its tracks a stage at a time, from one place where it can stand to the next, and only if all the
trains on the line could then still finish in some order (the banker's algorithm).
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from simulator.interlocking.gear import Track


@dataclass(eq=False)
class Authority:
    tracks: Sequence[Track | None]
    reach: int = 0
    """How many of them the train has been given."""


class Control:
    def __init__(self) -> None:
        self.possessions_waiting = 0
        """While there are any, no new train is let onto the line."""
        self._held: set[Track | None] = set()
        self._unfinished: list[Authority] = []

    def extend(self, authority: Authority, reach: int) -> bool:
        wanted = [track for track in authority.tracks[authority.reach : reach] if track]
        if not self._held.isdisjoint(wanted):
            return False
        others = [other for other in self._unfinished if other is not authority]
        unfinished = reach < len(authority.tracks)
        if unfinished and not _all_can_finish([*others, Authority(authority.tracks, reach)]):
            return False
        self._held.update(wanted)
        self._unfinished = [*others, authority] if unfinished else others
        authority.reach = reach
        return True

    def possess(self, tracks: Collection[Track]) -> bool:
        """Take tracks away from traffic, if they are free, for work that ends by itself."""
        free = self._held.isdisjoint(tracks)
        if free:
            self._held.update(tracks)
        return free

    def give_back(self, track: Track | None) -> None:
        self._held.discard(track)


def _all_can_finish(trains: list[Authority]) -> bool:
    standing = {train.tracks[train.reach - 1]: train for train in trains}
    while standing:
        able = [
            place
            for place, train in standing.items()
            if all(standing.get(track, train) is train for track in train.tracks[train.reach :])
        ]
        if not able:
            return False
        for place in able:
            del standing[place]
    return True
