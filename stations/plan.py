"""A station as its file describes it: gear, inputs and loggers. Plain data, free of Django."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

DEFAULT_TIMEZONE = "Asia/Kolkata"
SIGNAL_KINDS = (
    "distant", "home", "starter", "advanced_starter", "calling_on", "shunt", "gate", "automatic",
)  # fmt: skip
CONTACT_KINDS = (
    "relay_room", "fuse", "eld", "ips", "tfr", "fire", "spd", "button", "signal_cancel",
    "subroute_release", "overlap_cancel",
)  # fmt: skip
SUPPLY_LOADS = ("signals", "tracks", "points", "panel")


def name_key(name: str) -> str:
    """What is left of a name once case, spaces, `_` and `-` are ignored."""
    return "".join(name.split()).replace("_", "").replace("-", "").upper()


@dataclass(frozen=True)
class Relay:
    """The input that plays a role; `inverted` if it is wired on a back contact."""

    input: str
    inverted: bool = False


@dataclass(frozen=True, kw_only=True)
class Gear:
    NOUN: ClassVar[str]
    ROLES: ClassVar[tuple[str, ...]] = ()

    name: str
    overrides: Mapping[str, Relay] = field(default_factory=dict)
    """The file's `relays`. `Plan.relay` also finds those that bind by name."""


@dataclass(frozen=True, kw_only=True)
class Track(Gear):
    NOUN = "track"
    ROLES = ("TPR", "AXPR", "AXRR")

    next: tuple[str, ...] = ()
    length_m: float | None = None
    berth: bool = False
    boundary: bool = False


@dataclass(frozen=True)
class PointEnd:
    """One switch: the track that holds it, and the neighbour on each of its three legs."""

    track: str
    toe: str | None = None
    normal: str | None = None
    reverse: str | None = None


@dataclass(frozen=True, kw_only=True)
class Point(Gear):
    NOUN = "point"
    ROLES = ("NWKR", "RWKR", "NWR", "RWR", "EWNR")

    ends: tuple[PointEnd, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Signal(Gear):
    NOUN = "signal"
    ROLES = (
        "RECR", "HECR", "HHECR", "DECR", "HR", "HHR", "DR", "GNR", "UCR", "ASR", "UYR1", "UYR2",
        "JSLR", "NJPR",
    )  # fmt: skip

    kind: str | None = None
    rear: str | None = None
    ahead: str | None = None


@dataclass(frozen=True, kw_only=True)
class Route(Gear):
    NOUN = "route"
    ROLES = ("RR",)

    signal: str
    exit: str | None = None
    tracks: tuple[str, ...] = ()
    points: Mapping[str, str] = field(default_factory=dict)
    """Point name to `normal` or `reverse`."""
    gates: tuple[str, ...] = ()
    speed_kmph: float | None = None


@dataclass(frozen=True, kw_only=True)
class Gate(Gear):
    NOUN = "gate"
    ROLES = ("LXCPR", "LXRR")

    track: str | None = None
    approach: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CrankHandle(Gear):
    NOUN = "crank_handle"
    ROLES = ("CHLR",)

    points: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Block(Gear):
    NOUN = "block"
    ROLES = ("LCPR", "TOLR", "SHKR")

    signal: str | None = None


@dataclass(frozen=True, kw_only=True)
class Supply(Gear):
    """A voltage. Its analog input has the supply's own name."""

    NOUN = "supply"

    nominal: float
    current: str
    """`AC` or `DC`."""
    min: float
    max: float
    full_scale: float
    """The voltage that a logger reports as 4095."""
    feeds: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Contact(Gear):
    NOUN = "contact"

    kind: str
    input: str
    active: str = "up"


@dataclass(frozen=True)
class Logger:
    id: int
    network: str
    digital: Mapping[int, str] = field(default_factory=dict)
    analog: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """One version of a station. Never changed once made, so it may be shared and cached."""

    code: str
    name: str
    timezone: str = DEFAULT_TIMEZONE
    division: str = ""
    section: str = ""
    km: float | None = None
    tracks: Mapping[str, Track] = field(default_factory=dict)
    points: Mapping[str, Point] = field(default_factory=dict)
    signals: Mapping[str, Signal] = field(default_factory=dict)
    routes: Mapping[str, Route] = field(default_factory=dict)
    gates: Mapping[str, Gate] = field(default_factory=dict)
    crank_handles: Mapping[str, CrankHandle] = field(default_factory=dict)
    blocks: Mapping[str, Block] = field(default_factory=dict)
    supplies: Mapping[str, Supply] = field(default_factory=dict)
    contacts: Mapping[str, Contact] = field(default_factory=dict)
    loggers: tuple[Logger, ...] = ()
    other_inputs: tuple[str, ...] = ()
    """Inputs that reach the CMU by name, not on a logger's channel: the file's `inputs`."""
    rules: Mapping[str, Any] = field(default_factory=dict)
    drawing: Mapping[str, Any] = field(default_factory=dict)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def gear(self) -> Iterator[Gear]:
        for section in (
            self.tracks, self.points, self.signals, self.routes, self.gates, self.crank_handles,
            self.blocks, self.supplies, self.contacts,
        ):  # fmt: skip
            yield from section.values()

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """Every input's name, digital and analog."""
        return tuple(self._inputs_by_key.values())

    def find_input(self, name: str) -> str | None:
        """The plan's spelling of an input, however `name` is typed."""
        return self._inputs_by_key.get(name_key(name))

    def relay(self, gear: Gear, role: str) -> Relay | None:
        """The input that plays `role` for `gear`, or None if it is not monitored."""
        if override := gear.overrides.get(role):
            found = self.find_input(override.input)
            return Relay(found, override.inverted) if found else None
        found = self.find_input(gear.name + role)
        if not found and role == "TPR" and gear.name.upper().endswith("T"):
            found = self.find_input(gear.name + "PR")  # track 1T's relay is 1TPR
        return Relay(found) if found else None

    def relays(self, gear: Gear) -> dict[str, Relay]:
        """The monitored roles of `gear`."""
        return {role: relay for role in gear.ROLES if (relay := self.relay(gear, role))}

    def inputs_of(self, gear: Gear) -> list[str]:
        if isinstance(gear, Supply | Contact):
            found = self.find_input(gear.input if isinstance(gear, Contact) else gear.name)
            return [found] if found else []
        return [relay.input for relay in self.relays(gear).values()]

    def with_inputs(self, names: Iterable[str]) -> "Plan":
        """This plan with more inputs, such as those found in a log, for roles to bind to."""
        new = tuple(name for name in names if not self.find_input(name))
        return replace(self, other_inputs=self.other_inputs + new) if new else self

    @cached_property
    def _inputs_by_key(self) -> dict[str, str]:
        found: dict[str, str] = {}
        wired = [n for lg in self.loggers for n in (*lg.digital.values(), *lg.analog.values())]
        for name in (*self.supplies, *wired, *self.other_inputs):
            found.setdefault(name_key(name), name)
        return found
