"""The section controller, who gives trains the line so that none is ever shut in.

The interlocking keeps trains apart, but would let two of them meet nose to nose. So a train gets
its tracks a stage at a time, from one place where it can stand to the next, and only if all the
trains on the line could then still finish in some order (the banker's algorithm).
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from simulator.interlocking.gear import Track


@dataclass(eq=False)
class Authority:
    tracks: Sequence[Track | None]
    reach: int = 0
    """How many of them the train has been given."""
    overlaps: Mapping[int, Collection[Track]] = field(default_factory=dict)
    """The overlap beyond some of them, by their place in `tracks`."""


class Control:
    def __init__(self) -> None:
        self.possessions_waiting = 0
        """While there are any, no new train is let onto the line."""
        self._held: set[Track | None] = set()
        self._possessed: set[Track | None] = set()
        self._overlaps: dict[Track | None, Collection[Track]] = {}
        """Those that trains count on, by the track in rear. Other trains may be given them."""
        self._unfinished: list[Authority] = []

    def extend(self, authority: Authority, reach: int) -> bool:
        wanted = [track for track in authority.tracks[authority.reach : reach] if track]
        overlaps = {
            authority.tracks[at]: tracks
            for at, tracks in authority.overlaps.items()
            if authority.reach <= at < reach
        }
        if not self._held.isdisjoint(wanted) or not all(
            self._possessed.isdisjoint(tracks) for tracks in overlaps.values()
        ):
            return False
        others = [other for other in self._unfinished if other is not authority]
        unfinished = reach < len(authority.tracks)
        if unfinished and not _all_can_finish([*others, Authority(authority.tracks, reach)]):
            return False
        self._held.update(wanted)
        self._overlaps.update(overlaps)
        self._unfinished = [*others, authority] if unfinished else others
        authority.reach = reach
        return True

    def possess(self, tracks: Collection[Track]) -> bool:
        """Take tracks away from traffic, if they are free, for work that ends by itself."""
        overlaps = {track for overlap in self._overlaps.values() for track in overlap}
        free = self._held.isdisjoint(tracks) and overlaps.isdisjoint(tracks)
        if free:
            self._possessed.update(tracks)
            self._held.update(tracks)
        return free

    def give_back(self, track: Track | None) -> None:
        self._held.discard(track)
        self._possessed.discard(track)
        self._overlaps.pop(track, None)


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
