"""The simulator's own account of what it has done, against which alarms can be scored."""

from dataclasses import dataclass, field


@dataclass
class Injection:
    """A fault or a piece of working. Its times are filled in as it is acted out."""

    alarm: str
    """What it must raise. Empty for working that is no fault."""
    station: str
    gear: str
    also: tuple[str, ...]
    """What else it may truly raise, on any gear."""
    began: int | None = None
    """When it got the tracks that it needs, in ms since the epoch."""
    ended: int | None = None
    """When all was right again."""
    name: str = ""
    """Its script. Most are named after their alarm."""
    more_gear: list[str] = field(default_factory=list)
    """What must raise the alarm besides `gear`, as the other tracks of a cut cable must."""
