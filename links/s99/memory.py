"""What is remembered of a logger between batches. It is stored as `Source.memory`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NotRequired, Self, TypedDict

from protocols.s99.clocks import LoggerClock
from stations.models import Source


class Repeat(TypedDict):
    serial: int
    stamp: int
    arrival: int


class Condition(TypedDict):
    stands: bool
    time: int
    text: NotRequired[Any]
    """A `Sentence` as JSON, or plain text from the first release."""
    confirmed: NotRequired[bool]


class Drift(TypedDict):
    time: int
    ms: int


class Outputs(TypedDict):
    time: int
    states: dict[str, bool]


class Survey(TypedDict):
    time: int
    sound: bool


@dataclass
class LoggerMemory:
    """What is empty is not stored, so a query can ask which loggers have some."""

    first: int | None = None
    """The time of the first record that was heard."""
    first_serial: int | None = None
    serial: int | None = None
    """Of the newest record."""
    clock: LoggerClock = field(default_factory=LoggerClock)
    drift: Drift | None = None
    """How fast the clock was when it was last read."""
    links: dict[str, int] = field(default_factory=dict)
    """When it was last heard on each link, by the link's id."""
    repeat: Repeat | None = None
    """The oldest record of the last batch of repeats."""
    conditions: dict[str, Condition] = field(default_factory=dict)
    """By alarm and gear."""
    said: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The newest diagnostic record of each kind: its `time`, and its own fields."""
    unchecked_snapshots: list[int] = field(default_factory=list)
    outputs: Outputs | None = None
    driven: list[int] = field(default_factory=list)
    """The outputs that a rule has ever commanded."""
    reach: dict[str, Survey] = field(default_factory=dict)
    """Whether it answered the last survey in each direction."""

    @classmethod
    def of(cls, logger: Source) -> Self:
        """To read. To change it, use `noting`."""
        clock = LoggerClock.restore(logger.memory.get("clock", {}))
        return cls(**logger.memory | {"clock": clock})


@contextmanager
def noting(logger: Source) -> Iterator[LoggerMemory]:
    """Changes go back into `logger`, for the caller to save. Do not nest it."""
    yield (memory := LoggerMemory.of(logger))
    values = vars(memory) | {"clock": memory.clock.state()}
    logger.memory = {name: value for name, value in values.items() if value not in (None, [], {})}
