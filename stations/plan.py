"""A station as its file describes it: gear, inputs and loggers. Plain data, free of Django."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

DEFAULT_TIMEZONE = "Asia/Kolkata"
SIGNAL_KINDS = (
    "distant", "home", "starter", "advanced_starter", "calling_on", "shunt", "gate", "automatic",
    "ibs",
)  # fmt: skip
CONTACT_KINDS = (
    "relay_room", "fuse", "eld", "ips", "tfr", "fire", "spd", "button", "signal_cancel",
    "subroute_release", "overlap_cancel", "ips_mains", "ips_inverter", "ips_charger",
    "ips_converter", "ips_battery", "ips_call_staff", "sm_key", "switch", "king_lever",
    "siding_control", "timer", "power", "point_failure", "signal_failure", "relay",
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


@dataclass(frozen=True)
class Mark:
    """What an engineer has found wrong with an input's wiring."""

    inverted: bool = False
    swapped_with: str | None = None
    out_of_use: bool = False


_UNMARKED = Mark()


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
    ROLES = ("TPR", "AXPR", "AXRR", "TSR", "AXPPR", "AXCR")

    next: tuple[str, ...] = ()
    length_m: float | None = None
    berth: bool = False
    boundary: bool = False


@dataclass(frozen=True)
class PointEnd:
    """One switch: the track that holds it, and the neighbour on each of its three legs."""

    NOUN: ClassVar[str] = "point end"
    ROLES: ClassVar[tuple[str, ...]] = ("NWKR", "RWKR")

    track: str = ""
    """Empty where only its name is known."""
    toe: str | None = None
    normal: str | None = None
    reverse: str | None = None
    name: str = ""
    """An end that is detected by itself has one, to which its roles bind."""
    overrides: Mapping[str, Relay] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Point(Gear):
    NOUN = "point"
    ROLES = (
        "NWKR", "RWKR", "NWR", "RWR", "EWNR", "WWNR", "WLR", "WSR", "SCR", "NCR", "RCR", "WJR",
    )  # fmt: skip

    ends: tuple[PointEnd, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Signal(Gear):
    NOUN = "signal"
    ROLES = (
        "RECR", "HECR", "HHECR", "DECR", "HR", "HHR", "DR", "GNR", "UCR", "ASR", "UYR1", "UYR2",
        "JSLR", "NJPR", "UECR", "UHR", "OVSR", "OVJSLR", "OVNJPR", "OVCR", "COJR", "AMKR", "ULR",
        "EUUYNR", "TSR", "IBPR", "IBSR", "IBRR",
    )  # fmt: skip

    kind: str | None = None
    rear: str | None = None
    ahead: str | None = None
    semi_automatic: bool = False


@dataclass(frozen=True)
class Overlap:
    """What a route needs beyond its exit signal."""

    tracks: tuple[str, ...] = ()
    points: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Route(Gear):
    NOUN = "route"
    ROLES = ("RR", "UNR")

    signal: str
    exit: str | None = None
    tracks: tuple[str, ...] = ()
    points: Mapping[str, str] = field(default_factory=dict)
    """Point name to `normal` or `reverse`."""
    gates: tuple[str, ...] = ()
    speed_kmph: float | None = None
    overlap: Overlap = Overlap()
    indicator: bool = False
    """Its signal must light a route indicator."""
    slot: str | None = None


@dataclass(frozen=True, kw_only=True)
class SubRoute(Gear):
    """A part of several routes, which is locked and released by itself."""

    NOUN = "sub_route"
    ROLES = ("TLSR", "TRSR", "ULR")

    tracks: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Slot(Gear):
    """Another cabin's consent to a route, or this cabin's to one of theirs."""

    NOUN = "slot"
    ROLES = ("YR", "YGR", "YLR", "YNR")


@dataclass(frozen=True, kw_only=True)
class Gate(Gear):
    NOUN = "gate"
    ROLES = ("LXCPR", "LXRR", "LXNR", "LXCR", "LXLR", "LXER")

    track: str | None = None
    approach: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CrankHandle(Gear):
    NOUN = "crank_handle"
    ROLES = ("CHLR", "CHKR", "CHYR", "CHNR")

    points: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Block(Gear):
    NOUN = "block"
    ROLES = (
        "LCPR", "TOLR", "SHKR", "TGTR", "TCFR", "ASCR", "TAR", "LSSDR", "SR", "ZR", "HSR", "ASDR",
    )  # fmt: skip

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
    standby: bool = False
    """Dead is its healthy state."""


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
    slots: Mapping[str, Slot] = field(default_factory=dict)
    sub_routes: Mapping[str, SubRoute] = field(default_factory=dict)
    loggers: tuple[Logger, ...] = ()
    other_inputs: tuple[str, ...] = ()
    """Inputs that reach the CMU by name, not on a logger's channel: the file's `inputs`."""
    marks: Mapping[str, Mark] = field(default_factory=dict)
    rules: Mapping[str, Any] = field(default_factory=dict)
    drawing: Mapping[str, Any] = field(default_factory=dict)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def gear(self) -> Iterator[Gear]:
        for section in (
            self.tracks, self.points, self.signals, self.routes, self.gates, self.crank_handles,
            self.blocks, self.supplies, self.contacts, self.slots, self.sub_routes,
        ):  # fmt: skip
            yield from section.values()

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """Every input's name, digital and analog."""
        return tuple(self._inputs_by_key.values())

    def find_input(self, name: str) -> str | None:
        """The plan's spelling of an input, however `name` is typed."""
        return self._inputs_by_key.get(name_key(name))

    def relay(self, gear: Gear | PointEnd, role: str) -> Relay | None:
        """The input that plays `role` for `gear`, or None if it is not monitored."""
        if override := gear.overrides.get(role):
            return self.as_wired(override)
        name = gear.name + role
        if role == "TPR" and gear.name.upper().endswith("T") and not self.find_input(name):
            name = gear.name + "PR"  # track 1T's relay is 1TPR
        return self.as_wired(Relay(name))

    def contact_relay(self, contact: Contact) -> Relay | None:
        """Up when the contact is active."""
        return self.as_wired(Relay(contact.input, contact.active == "down"))

    def as_wired(self, relay: Relay) -> Relay | None:
        """Where the relay meant for an input really shows; None if that is absent or out of use."""
        key = name_key(relay.input)
        key = self._swaps.get(key, key)
        mark, found = self._marks_by_key.get(key, _UNMARKED), self._inputs_by_key.get(key)
        if mark.out_of_use or not found:
            return None
        return Relay(found, relay.inverted != mark.inverted)

    def relays(self, gear: Gear) -> dict[str, Relay]:
        """The monitored roles of `gear`. Those of a point's end go by `23A NWKR`."""
        found = {role: relay for role in gear.ROLES if (relay := self.relay(gear, role))}
        for end in gear.ends if isinstance(gear, Point) else ():
            for role in end.ROLES if end.name else ():
                if relay := self.relay(end, role):
                    found[f"{end.name} {role}"] = relay
        return found

    def track_relay(self, track: Track) -> Relay | None:
        """What shows the track clear: its TPR, or its axle counter if it has no other."""
        return self.relay(track, "TPR") or self.relay(track, "AXPR")

    def detection(self, point: Point, role: str) -> tuple[Relay, ...]:
        """The NWKRs or RWKRs of a point and of its ends. It is detected when all are up."""
        holders: list[Gear | PointEnd] = [point, *(end for end in point.ends if end.name)]
        return tuple(dict.fromkeys(filter(None, (self.relay(one, role) for one in holders))))

    def inputs_of(self, gear: Gear) -> list[str]:
        if isinstance(gear, Supply | Contact):
            relay = self.as_wired(Relay(gear.input if isinstance(gear, Contact) else gear.name))
            return [relay.input] if relay else []
        return [relay.input for relay in self.relays(gear).values()]

    def with_inputs(self, names: Iterable[str]) -> "Plan":
        """This plan with more inputs, such as those found in a log, for roles to bind to."""
        new = tuple(name for name in names if not self.find_input(name))
        return replace(self, other_inputs=self.other_inputs + new) if new else self

    @cached_property
    def _marks_by_key(self) -> dict[str, Mark]:
        return {name_key(name): mark for name, mark in self.marks.items()}

    @cached_property
    def _swaps(self) -> dict[str, str]:
        marks = self._marks_by_key.items()
        swaps = {key: name_key(mark.swapped_with) for key, mark in marks if mark.swapped_with}
        return swaps | {other: key for key, other in swaps.items()}

    @cached_property
    def _inputs_by_key(self) -> dict[str, str]:
        found: dict[str, str] = {}
        wired = [n for lg in self.loggers for n in (*lg.digital.values(), *lg.analog.values())]
        for name in (*self.supplies, *wired, *self.other_inputs):
            found.setdefault(name_key(name), name)
        return found
