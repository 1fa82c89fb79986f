"""Checking a station's events, in the database and in its archives, against its hash chain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import lru_cache

from django.utils.crypto import constant_time_compare

from operations.evidence.chain import FINGERPRINT_BYTES, GENESIS, fingerprint, link, text_hash
from operations.evidence.sealing import sign
from operations.models import Archive, Seal
from operations.retention.files import read_archive
from operations.retention.packing import ArchiveError
from operations.stored import Stored, fetch
from runtime import clock
from stations.models import Event, Station

_MOST_NAMED = 20


@dataclass
class Verdict:
    events: int = 0
    seals: int = 0
    head: str = GENESIS
    faults: list[str] = field(default_factory=list)


class SealedEvents:
    """Finds the events under each seal, wherever they are kept now."""

    def __init__(self, station: Station) -> None:
        self.in_database = 0
        self._station = station
        self._archives = list(station.archives.filter(loaded_until=None))
        self._read = lru_cache(maxsize=3)(self._read_archive)

    def under(self, seal: Seal) -> list[Stored]:
        """Raises ArchiveError if some are in a file that cannot be read."""
        events = fetch(
            Event.objects.filter(
                station=self._station,
                time__range=(seal.first_time, seal.last_time),
                pk__range=(seal.after_id + 1, seal.last_id),
            )
        )
        self.in_database += len(events)
        for archive in self._archives:
            if archive.first <= seal.last_time and archive.last >= seal.first_time:
                events += (e for e in self._read(archive) if seal.after_id < e.id <= seal.last_id)
        return sorted(events)

    @staticmethod
    def _read_archive(archive: Archive) -> list[Stored]:
        return read_archive(archive).events


def verify(station: Station, known_head: str = "") -> Verdict:
    """`known_head`, noted down from an earlier run, shows that the chain has not been cut short."""
    verdict, sealed, last_id, heads = Verdict(), SealedEvents(station), 0, {"", GENESIS}
    versions = {version.number: text_hash(version.text) for version in station.versions.all()}
    for seal in station.seals.iterator(chunk_size=200):
        place = f"seal {seal.number}"
        if (seal.number, seal.after_id) != (verdict.seals + 1, last_id):
            verdict.faults.append(f"{place}: the seal before it is missing")
        if not constant_time_compare(seal.signature, sign(seal.chain)):
            verdict.faults.append(f"{place}: was not made with this site's secret key")
        try:
            events = sealed.under(seal)
        except ArchiveError as error:
            verdict.faults.append(f"{place}: {error}")
        else:
            verdict.events += len(events)
            if (
                link(verdict.head, station.code, versions.get(seal.version, ""), events)
                != seal.chain
            ):
                unplaced = f"an event, station version {seal.version} or the chain was changed"
                found = list(_differences(station, seal, events))[:_MOST_NAMED] or [unplaced]
                verdict.faults += (f"{place}: {fault}" for fault in found)
        verdict.seals, verdict.head, last_id = seal.number, seal.chain, seal.last_id
        heads |= {seal.chain} & {known_head}
    if known_head not in heads:
        verdict.faults.append(f"no seal has the hash {known_head}: the chain was cut or made anew")
    if strangers := _unaccounted(station, last_id, sealed.in_database):
        verdict.faults.append(f"{strangers} event(s) are under no seal: added, or moved in time")
    return verdict


def _unaccounted(station: Station, last_id: int, counted: int) -> int:
    """Events that are neither under a seal nor waiting for one."""
    events = Event.objects.filter(station=station)
    later = list(events.filter(pk__gt=last_id).values_list("pk", "time"))
    # The station may have stored and sealed more meanwhile, so ask only now what is waiting.
    waiting_from = Station.objects.values_list("unsealed_from", flat=True).get(pk=station.pk)
    sealed_to = station.seals.values_list("last_id", flat=True).last() or 0
    strays = [
        pk for pk, time in later if pk > sealed_to and (waiting_from is None or time < waiting_from)
    ]
    return len(strays) + events.filter(pk__lte=last_id).count() - counted


def _differences(station: Station, seal: Seal, events: Sequence[Stored]) -> Iterator[str]:
    def name(event: Stored) -> str:
        return f"event {event.id} at {clock.to_iso(event.time, station.zone)}"

    kept, step = bytes(seal.fingerprints), FINGERPRINT_BYTES
    before = [kept[at : at + step] for at in range(0, len(kept), step)]
    matcher = SequenceMatcher(None, before, [fingerprint(e) for e in events], autojunk=False)
    for change, old, old_end, new, new_end in matcher.get_opcodes():
        if change == "equal":
            continue
        verb = "added" if change == "insert" else "changed"
        yield from (f"{name(event)} was {verb}" for event in events[new:new_end])
        if (removed := (old_end - old) - (new_end - new)) > 0:
            where = f"after {name(events[new - 1])}" if new else "at its start"
            yield f"{removed} event(s) were removed {where}"
