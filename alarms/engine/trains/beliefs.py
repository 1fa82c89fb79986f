"""What the follower believes: its trains, and what it makes of each track that is not clear."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, NamedTuple

OUTSIDE = ""
"""Where a train comes from that enters the yard."""
SHUNTING_KMPH = 30
"""No shunt move is faster."""


class Move(IntEnum):
    """What a train would have had to do to drop a track. The likeliest comes first."""

    SIGNALLED = 0
    RUN_ON = 1
    RUN_PAST_RED = 2
    REGAIN_SHUNT = 3
    START = 4
    ENTER = 5
    SET_BACK = 6
    START_PAST_RED = 7
    TRAIL_POINTS = 8
    ENTER_WRONG_WAY = 9
    UNLIKELY = 10


class Claim(NamedTuple):
    """A way in which a track could have come to drop."""

    move: Move
    train: int | None
    """None for a train that is new to the yard."""
    path: tuple[str, ...]
    """From the train's own track to the one that dropped, by any that could not show it."""
    head: str = ""
    """Where the train's head was. Once that has moved on, the claim is void."""
    signal: str | None = None
    """The signal that was off for the move."""
    trails: bool = False
    """Points lay against it."""
    skips: bool = False
    """A track on the way showed clear."""


@dataclass(slots=True, eq=False)
class Train:
    number: int
    tracks: list[str]
    """From tail to head."""
    moved: int
    """When either end was last seen to move."""
    behind: str | None = None
    """The track before the head's. None if it is not known which way the train faces."""
    followed: bool = False
    """It has been seen to go from one track to another, so it is surely a train."""
    speed: float | None = None
    """In km/h, over the last track that it ran through without stopping."""
    pause: int = 0
    """The longest that it has gone unseen to move since its head last did."""
    cleared: str | None = None
    """The track that its tail last cleared."""
    cleared_at: int = 0
    signal: str | None = None
    """The last stop signal that it passed, unless it has reversed since."""
    signalled: bool = False
    """That was a main signal, and off."""
    untimed: bool = False
    """It has passed a signal at ON, and its speed beyond is still to be measured."""

    @property
    def running(self) -> bool:
        """As a train does, and a shunt move does not."""
        return self.signalled or (self.speed or 0) > SHUNTING_KMPH

    def note_movement(self, time: int) -> None:
        if time > self.moved:
            if time - self.moved > self.pause:
                self.pause = time - self.moved
            self.moved = time


@dataclass(slots=True)
class Passing:
    """How a train passed the signals between `rear` and the track that it dropped."""

    rear: str
    at_on: bool
    """None of them was off, and no signal further back had given it a route past them."""
    delay: int
    """How much longer it was in rear than running through would take."""
    approach_speed: float | None
    speed: float | None = None
    """The first that is measured after it."""


@dataclass(slots=True, eq=False)
class Occupation:
    """A track that is down, or has a train on it, or both."""

    since: int
    train: Train | None = None
    unexplained: bool = False
    """Then a `train` is one that is crossing it unseen."""
    left_at: str | None = None
    """Where the train was that left it down."""
    train_beside: str | None = None
    """Where a train was that is unlikely to have dropped it, but could have."""
    came_from: str | None = None
    timed: bool = True
    """`since` is when a train's head entered it."""
    stated: bool = False
    """Nobody saw it drop."""
    picked: int | None = None
    """When its relay picked though the tail had not cleared it."""
    without_shunt: bool = False
    trailed: bool = False
    """Its train came in against the points."""
    stood_on: bool = False
    shared: bool = False
    """Two trains came together on it."""
    passing: Passing | None = None
    sure: bool = False
    """Its train was signalled or running, so detection lost under it is only a point failing."""
    claims: Sequence[Claim] = ()
    """Those not yet borne out. With a `train`, they are its rivals'."""

    @property
    def uncertain(self) -> bool:
        return bool(self.claims) and self.train is None

    def is_unusual(self) -> bool:
        """Whether there is more to say of it than that a train is running over it as it should."""
        if self.unexplained or self.claims or self.without_shunt or self.trailed:
            return True
        return self.passing is not None and self.passing.at_on


def as_json(belief: Train | Occupation | Passing) -> dict[str, Any]:
    return {one.name: _plain(getattr(belief, one.name)) for one in fields(belief)}


def _plain(value: Any) -> Any:
    match value:
        case Train():
            return value.number
        case Passing():
            return as_json(value)
        case Move():
            return int(value)
        case list() | tuple():
            return [_plain(member) for member in value]
    return value


def train_from(saved: dict[str, Any]) -> Train:
    return Train(**{**saved, "tracks": list(saved["tracks"])})


def occupation_from(saved: dict[str, Any], trains: dict[int, Train]) -> Occupation:
    claims = [Claim(Move(m), n, tuple(path), *rest) for m, n, path, *rest in saved["claims"]]
    passing = saved["passing"] and Passing(**saved["passing"])
    train = trains.get(saved["train"])
    return Occupation(**{**saved, "train": train, "claims": claims, "passing": passing})
