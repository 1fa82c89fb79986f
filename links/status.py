"""How each link fares, over all the gateways that run it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from links.hearing import GATEWAY_GONE_AFTER
from links.models import Connection, Link
from runtime import clock

_ERRORS = ("corrupt_frames", "ignored_replies", "unanswered_polls")


@dataclass(frozen=True)
class LinkStatus:
    link: Link
    peers: list[str]
    heard_at: int | None
    fault: str
    counts: dict[str, int]

    @property
    def state(self) -> str:
        if not self.link.enabled:
            return "off"
        return "open" if self.peers else "closed"

    @property
    def frames(self) -> int:
        return self.counts.get("packets") or self.counts.get("frames", 0)

    @property
    def errors(self) -> int:
        return sum(self.counts.get(name, 0) for name in _ERRORS)

    @property
    def crc_verified(self) -> bool:
        return bool(self.link.options.get("crc") or self.link.options.get("crc_table"))


def link_statuses(links: Iterable[Link]) -> list[LinkStatus]:
    """Fetch the links with `prefetch_related("health")`."""
    peers = defaultdict(list)
    open_ = Connection.objects.filter(gateway__seen_at__gt=clock.now() - GATEWAY_GONE_AFTER)
    for link_id, peer in open_.values_list("link", "peer"):
        peers[link_id].append(peer)
    return [_status(link, peers[link.pk]) for link in links]


def _status(link: Link, peers: list[str]) -> LinkStatus:
    hosts = list(link.health.all())
    return LinkStatus(
        link,
        peers,
        max((each.heard_at for each in hosts if each.heard_at), default=None),
        "; ".join(each.fault for each in hosts if each.fault),
        dict(sum((Counter(each.counts) for each in hosts), Counter())),
    )
