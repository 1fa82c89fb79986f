"""The gateway's watch on its links: it keeps their recent bytes, and alarms one that does not work.

A link is judged on a stretch of traffic. That is short while the link is new or in doubt, so that
whoever sets it up has an answer soon. Once it has worked, the stretch is as long as its equipment
may be quiet, so that noise between two good frames raises nothing.
"""

import asyncio
import logging
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from django.db import Error, connection

from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from links.diagnosis import survey, what_would_fit, why_silent
from links.gateway.traffic import Traffic
from links.gateway.transport import CANNOT_LISTEN
from links.models import Link, LinkHealth
from links.port_alarm import PORT_ALARM, port_closed, port_open
from links.recent import Piece, keep_recent
from links.registry import USUALLY_HEARD_WITHIN, protocols
from protocols.sentence import Sentence
from runtime import clock

UNREADABLE, NEVER_HEARD = "link-unreadable", "link-never-heard"
LOOK_EVERY_S = 5.0
_FEWEST_BYTES, _FEWEST_FRAMES = 48, 8
_SAMPLE_BYTES, _SAMPLE_PIECES = 2048, 200

_log = logging.getLogger(__name__)


async def watch_links(host: str, running: Mapping[str, Traffic]) -> None:
    """`running` is under the gateway's description of each link, which changes with its set-up."""
    loop, thread, watch = asyncio.get_running_loop(), ThreadPoolExecutor(1, "watch"), Watch(host)
    while True:
        await asyncio.sleep(LOOK_EVERY_S)
        taken = {key: traffic.take() for key, traffic in running.items()}
        try:
            await loop.run_in_executor(thread, watch.look, taken)
        except Error:
            await loop.run_in_executor(thread, lambda: connection.close())
        except Exception:  # in someone's decoder, which must not stop the links
            _log.exception("The watch on the links failed")


@dataclass
class _Stretch:
    """A link's traffic since it was last judged."""

    begins: int
    pieces: list[Piece] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, traffic: Traffic) -> None:
        self.counts += traffic.counts
        self.pieces = [*self.pieces, *traffic.pieces][-_SAMPLE_PIECES:]
        size = sum(len(piece.data) for piece in self.pieces)
        while self.pieces and size - len(self.pieces[0].data) >= _SAMPLE_BYTES:
            size -= len(self.pieces.pop(0).data)

    @property
    def sample(self) -> bytes:
        in_turn = sorted(self.pieces, key=lambda piece: piece.via)
        return b"".join(piece.data for piece in in_turn)[: 2 * _SAMPLE_BYTES]


class Watch:
    def __init__(self, host: str) -> None:
        self._host = host
        self._stretches: dict[str, _Stretch] = {}
        self._proven: set[str] = set()
        self._shut: set[str] = set()

    def look(self, links: Mapping[str, Traffic]) -> None:
        now = clock.now()
        alarms = Alarm.objects.filter(
            station=None, rule__in=(UNREADABLE, NEVER_HEARD, PORT_ALARM), ends=None
        )
        standing = set(alarms.values_list("rule", "gear"))
        heard = set(LinkHealth.objects.exclude(heard_at=None).values_list("link", flat=True))
        self._stretches = {key: self._stretches.get(key) or _Stretch(now) for key in links}
        self._proven &= links.keys()
        self._watch_ports(links, standing)
        self._clear_for_links_gone(standing)
        for key, traffic in links.items():
            link = traffic.link
            self._stretches[key].add(traffic)
            if traffic.pieces:
                keep_recent(link, traffic.pieces)
                self._judge(key, link, (UNREADABLE, link.name) in standing)
            if link.pk not in heard and not traffic.pieces:
                if (NEVER_HEARD, link.name) not in standing:
                    _await_first_word(traffic, self._stretches[key])
            elif (NEVER_HEARD, link.name) in standing:
                clear_alarm(None, NEVER_HEARD, link.name, ends=now)

    def _judge(self, key: str, link: Link, in_doubt: bool) -> None:
        now, stretch, protocol = clock.now(), self._stretches[key], protocols()[link.protocol]
        patience = protocol.heard_within(link.options, link.url)
        proven = key in self._proven and not in_doubt
        if proven and 0 <= now - stretch.begins < patience:
            return
        sample, counts = stretch.sample, stretch.counts
        found = survey(protocol, link.options, sample)
        # The counts cover the whole stretch, and frames too long for the sample.
        framed = counts["packets"] + counts["frames"] > counts["corrupt_frames"]
        if found.strange > found.understood:
            if found.strange + found.understood < _FEWEST_FRAMES:
                return
            what = Sentence(
                "Most frames on link {link} are of unknown types or hold impossible values. "
                "{advice}"
            )
        elif not framed and found.noise > 0.5:
            if len(sample) < _FEWEST_BYTES or (
                now - stretch.begins < patience and _had_frames(link)
            ):
                return
            what = Sentence("Link {link} receives bytes that it cannot read. {advice}")
        elif framed or found.understood:
            what = None
        else:
            return
        self._stretches[key] = _Stretch(now)
        if what:
            advice = what_would_fit(link, sample, framed=found.noise <= 0.5)
            text = Sentence(what.wording, {"link": link.name, "advice": advice})
            raise_alarm(None, UNREADABLE, link.name, begins=now, text=text, category="network")
        else:
            self._proven.add(key)
            if in_doubt:
                clear_alarm(None, UNREADABLE, link.name, ends=now)

    def _watch_ports(self, links: Mapping[str, Traffic], standing: set[tuple[str, str]]) -> None:
        """A port that cannot be opened is given one more look, as its last user may be leaving."""
        here, shut, alarmed = f" on {self._host}", set(), set()
        for traffic in links.values():
            gear = f"link {traffic.link.name}{here}"
            if traffic.fault.startswith(CANNOT_LISTEN):
                shut.add(gear)
            if traffic.port_died or gear in shut & self._shut:
                alarmed.add(gear)
                if (PORT_ALARM, gear) not in standing:
                    port_closed(gear, traffic.port_died or traffic.fault)
        self._shut = shut
        for rule, gear in standing:
            ours = rule == PORT_ALARM and gear.startswith("link ") and gear.endswith(here)
            if ours and gear not in shut | alarmed:
                port_open(gear)

    def _clear_for_links_gone(self, standing: set[tuple[str, str]]) -> None:
        if of_links := [(rule, gear) for rule, gear in standing if rule != PORT_ALARM]:
            names = set(Link.objects.filter(enabled=True).values_list("name", flat=True))
            for rule, gear in of_links:
                if gear not in names:
                    clear_alarm(None, rule, gear, ends=clock.now())


def _had_frames(link: Link) -> bool:
    """Ever, and so before a restart too."""
    counts = LinkHealth.objects.filter(link=link).values_list("counts", flat=True)
    return any(each.get("packets") or each.get("frames") for each in counts)


def _await_first_word(traffic: Traffic, stretch: _Stretch) -> None:
    link, protocol = traffic.link, protocols().get(traffic.link.protocol)
    if (
        traffic.fault.startswith(CANNOT_LISTEN)
        or clock.now() - stretch.begins < USUALLY_HEARD_WITHIN
    ):
        return
    if protocol is None or traffic.fault.startswith(("cannot", "refused")):
        advice = f"The gateway reports: {traffic.fault}."
    elif clock.now() - stretch.begins >= protocol.heard_within(link.options, link.url):
        advice = why_silent(link, connected=bool(stretch.counts["connections"]))
    else:
        return
    text = Sentence(
        "Nothing has ever been heard on link {link}. {advice}",
        {"link": link.name, "advice": advice},
    )
    raise_alarm(None, NEVER_HEARD, link.name, begins=stretch.begins, text=text, category="network")
