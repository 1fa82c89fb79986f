"""Where each ring is broken, from all that its loggers have said and failed to say."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from alarms.judge.horizon import SILENT_AFTER
from alarms.ledger import clear_alarm, raise_alarm
from alarms.models import Alarm
from links.models import Link
from links.s99.loggers import loggers
from links.s99.memory import LoggerMemory
from links.s99.models import Network
from links.s99.options import direction_of
from protocols.s99.ring import DIRECTION_A, DIRECTION_B, Break, Carrier, Reach, find_breaks
from protocols.sentence import Sentence
from runtime import clock
from stations.models import Source

ALARM = "ring-broken"

_CONFIRMED_AFTER = 30 * clock.SECOND


def breaks_in(network: Network) -> list[Break]:
    members = {int(each.address): each for each in loggers(network.name)}
    links = Link.objects.filter(protocol="s99", network=network.name, enabled=True)
    ends = {str(link.pk): way for link in links if (way := direction_of(link.options))}
    evidence = [each for id, logger in members.items() for each in _evidence(id, logger, ends)]
    return find_breaks(network.ring, evidence, _cut_off(network.ring, members))


def _cut_off(ring: Sequence[int], members: Mapping[int, Source]) -> set[int]:
    """The silent loggers, with any neighbours that are about to be.

    Silence is measured against the others, so that a CMU which was off blames nobody.
    """
    heard = {id: each.heard_at for id, each in members.items() if each.heard_at}
    latest = max(heard.values(), default=0)
    quiet = {id: latest - heard[id] for id in ring if id in heard}
    runs = (list(run) for _, run in groupby(quiet, lambda id: quiet[id] > SILENT_AFTER // 2))
    silent = [run for run in runs if any(quiet[id] > SILENT_AFTER for id in run)]
    return {id for run in silent for id in ring[ring.index(run[0]) : ring.index(run[-1]) + 1]}


def place_of(found: Break, members: Sequence[Source]) -> str:
    vague = "somewhere " if len(found.spans) > 1 else ""
    return vague + "between {after} and {before}".format_map(_ends_of(found, members))


def _ends_of(found: Break, members: Sequence[Source]) -> dict[str, str]:
    stations = {int(each.address): each.station for each in members}

    def name(id: int | None) -> str:
        if id is None:
            return "the head end"
        return f"{station.code} (logger {id})" if (station := stations.get(id)) else f"logger {id}"

    return {"after": name(found.after), "before": name(found.before)}


def watch_rings() -> None:
    now, broken = clock.now(), {}
    for network in Network.objects.exclude(ring=[]):
        for found in breaks_in(network):
            gear = f"{network} {found.after or 'head'}-{found.before or 'head'}"
            figures = {"ring": str(network), **_ends_of(found, list(loggers(network.name)))}
            broken[gear] = (
                Sentence("Ring {ring} is broken somewhere between {after} and {before}.", figures)
                if len(found.spans) > 1
                else Sentence("Ring {ring} is broken between {after} and {before}.", figures)
            )
    for alarm in Alarm.objects.filter(station=None, rule=ALARM, ends=None):
        if alarm.gear not in broken:
            clear_alarm(None, ALARM, alarm.gear, ends=now)
        elif not alarm.confirmed and now - alarm.begins >= _CONFIRMED_AFTER:
            text = broken[alarm.gear]
            raise_alarm(None, ALARM, alarm.gear, begins=now, text=text, category="network")
        broken.pop(alarm.gear, None)
    for gear, text in broken.items():
        raise_alarm(None, ALARM, gear, begins=now, text=text, category="network", confirmed=False)


def _evidence(id: int, logger: Source, ends: Mapping[str, int]) -> Iterator[Carrier | Reach]:
    memory = LoggerMemory.of(logger)
    for direction in (DIRECTION_A, DIRECTION_B):
        if modem := memory.said.get(f"modem {direction}"):
            yield Carrier(id, direction, modem["carrier"], modem["time"])
        if reach := memory.reach.get(str(direction)):
            yield Reach(id, direction, reach["sound"], reach["time"])
    # Where each end of the ring is a link, a logger heard at one end only is cut off from the
    # other. This is slow to show, so it is dated early and yields to any other evidence.
    for direction in set(ends.values()):
        times = [at for link, at in memory.links.items() if ends.get(link) == direction]
        if times and logger.heard_at:
            behind, dated = logger.heard_at - max(times), logger.heard_at - SILENT_AFTER
            if behind > SILENT_AFTER:
                yield Reach(id, direction, False, dated)
            else:
                yield Reach(id, direction, True, max(times) - SILENT_AFTER // 2)
