"""How each logger and network fares, as far as the user may see."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import Length

from accounts.access import User, sees_everything
from alarms.judge.horizon import SILENT_AFTER
from links.models import Link, Parcel
from links.s99.breaks import breaks_in, place_of
from links.s99.loggers import loggers_for, zone_of
from links.s99.memory import LoggerMemory
from links.s99.models import Network
from protocols.s99.bodies import Counter as PacketCounter
from protocols.s99.records import RECORD_SIZE
from protocols.s99.ring import Break
from runtime import clock
from stations.models import Gap, Source

_BEHIND = 2 * clock.MINUTE
_DRIFTING = 2 * clock.SECOND


@dataclass(frozen=True)
class LoggerStatus:
    logger: Source
    waiting: int
    """Records that are acknowledged and not yet ingested."""
    gaps: int
    missing: int

    @property
    def id(self) -> int:
        return int(self.logger.address)

    @property
    def zone(self) -> ZoneInfo:
        return zone_of(self.logger)

    @property
    def state(self) -> str:
        if self.logger.heard_at is None:
            return "unheard"
        if clock.now() - self.logger.heard_at > SILENT_AFTER and not self.waiting:
            return "silent"
        return "behind" if self.logger.lag > _BEHIND else "live"

    @property
    def memory(self) -> LoggerMemory:
        return LoggerMemory.of(self.logger)

    @property
    def clock_error(self) -> int:
        """How fast a wild clock is. Zero while its stamps are believed."""
        return -self.memory.clock.offset

    @property
    def drift(self) -> Mapping[str, Any]:
        """`ms` fast when it was read at `time`; empty if it never was."""
        return self.memory.drift or {}

    @property
    def drifting(self) -> bool:
        return bool(abs(self.drift.get("ms", 0)) > _DRIFTING)

    @property
    def said(self) -> dict[str, Any]:
        """The newest diagnostic record of each kind."""
        return {key.replace(" ", "_"): v for key, v in self.memory.said.items()}

    @property
    def counters(self) -> dict[str, int]:
        known = {n: self.said.get(f"counter_{n}") for n in range(1, 15)}
        return {PacketCounter(n, 0).name: said["count"] for n, said in known.items() if said}

    @property
    def receive_failures(self) -> int | None:
        counts = [count for name, count in self.counters.items() if "failures" in name]
        return sum(counts) if counts else None

    @property
    def outputs(self) -> dict[str, bool]:
        states = self.memory.outputs["states"] if self.memory.outputs else {}
        return {number: states[number] for number in sorted(states, key=int)}

    @property
    def faults(self) -> list[str]:
        conditions = self.memory.conditions.values()
        return [each["text"] for each in conditions if each["stands"]]


class Stop(NamedTuple):
    """A place on the ring, and whether the span that leads to it may be broken."""

    id: int | None
    status: LoggerStatus | None
    broken_before: bool


@dataclass(frozen=True)
class NetworkStatus:
    network: Network
    loggers: list[LoggerStatus]
    breaks: list[Break]

    @property
    def places(self) -> list[str]:
        return [place_of(found, [each.logger for each in self.loggers]) for found in self.breaks]

    @property
    def stops(self) -> list[Stop]:
        """Round the ring, ending at the head end again."""
        known: dict[int | None, LoggerStatus] = {each.id: each for each in self.loggers}
        broken = {span for found in self.breaks for span in found.spans}
        ring: list[int | None] = [*self.network.ring, None]
        return [Stop(id, known.get(id), span in broken) for span, id in enumerate(ring)]


def logger_statuses(loggers: QuerySet[Source]) -> list[LoggerStatus]:
    inbox = Parcel.objects.filter(source__in=loggers).values_list("source")
    waiting = Counter(dict(inbox.annotate(size=Sum(Length("payload")))))
    gaps = Gap.objects.filter(source__in=loggers).values_list("source")
    missing = {pk: (n, lost or 0) for pk, n, lost in gaps.annotate(Count("pk"), Sum("missing"))}
    return [
        LoggerStatus(each, waiting[each.pk] // RECORD_SIZE, *missing.get(each.pk, (0, 0)))
        for each in loggers
    ]


def network_statuses(user: User) -> list[NetworkStatus]:
    members: dict[str, list[LoggerStatus]] = defaultdict(list)
    for status in logger_statuses(loggers_for(user)):
        members[status.logger.network].append(status)
    networks = {network.name: network for network in Network.objects.all()}
    names = set(members)
    if sees_everything(user):
        names.update(
            networks, Link.objects.filter(protocol="s99").values_list("network", flat=True)
        )
    return [
        _network(networks.get(name, Network(name=name)), members[name]) for name in sorted(names)
    ]


def _network(network: Network, members: list[LoggerStatus]) -> NetworkStatus:
    places = {id: place for place, id in enumerate(network.ring)}
    members.sort(key=lambda each: (places.get(each.id, len(places)), each.id))
    return NetworkStatus(network, members, breaks_in(network) if network.ring else [])
