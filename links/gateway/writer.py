"""The gateway's writing to the database: one transaction a round, on one thread."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import Error, connection, transaction

from alarms.ledger import raise_alarm
from links.models import Connection, Gateway, Link, LinkHealth
from links.tasks import ingest
from protocols.s99.records import RECORD_SIZE
from protocols.sentence import Sentence
from runtime import clock
from stations.models import Source, new_edition

OUTAGE = "storage-failed"

_SEEN_EVERY = 250
_PARCELS_A_STATEMENT = 1000
_RECORDS_A_PARCEL = 512

_log = logging.getLogger(__name__)


class Delivery(NamedTuple):
    link: Link
    via: int
    received_at: int
    payloads: Mapping[str, bytes]
    due_at: int = 0


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    heard_at: int | None = None
    fault: str | None = None


class Round(NamedTuple):
    deliveries: list[Delivery]
    connections: dict[int, Connection]
    tallies: dict[int, Tally]
    read_to: int


class Writer:
    def __init__(self, host: str) -> None:
        self._host = host
        self._begin_anew()

    def commit(self, round_: Round) -> None:
        try:
            with transaction.atomic():
                self._write(round_)
        except Error:
            connection.close()
            self._begin_anew()
            raise
        if any(not delivery.due_at for delivery in round_.deliveries):
            ingest.soon()

    def report_outage(self, began: int, error: str) -> None:
        """No alarm could be written while it lasted."""
        now, cause = clock.now(), error.partition("\n")[0][:200] or "it was locked, or too slow"
        text = Sentence(
            "For {seconds} s the database took nothing ({cause}). No alarm could be raised, and "
            "nothing was acknowledged, so the loggers kept their records.",
            {"seconds": str((now - began) // clock.SECOND), "cause": cause},
        )
        try:
            raise_alarm(
                None, OUTAGE, f"gateway on {self._host}", begins=began, ends=now, text=text,
                category="system",
            )  # fmt: skip
        except Error:
            _log.exception("This could not be recorded: %s", text)
            connection.close()

    def _begin_anew(self) -> None:
        """After a failure nothing remembered holds, and the time lost was not spent listening."""
        self._gateway: Gateway | None = None
        self._sources: dict[tuple[str, str, str], int] = {}
        self._open: set[int] = set()

    def _write(self, round_: Round) -> None:
        _insert_parcels(
            [
                (self._source(link, address), link.pk, via, received_at, due_at, piece)
                for link, via, received_at, payloads, due_at in round_.deliveries
                for address, payload in payloads.items()
                for piece in _pieces(link, payload)
            ]
        )
        self._note_connections(self._be_seen(round_), round_.connections)
        for link_id, tally in round_.tallies.items():
            self._add_up(link_id, tally)

    def _source(self, link: Link, address: str) -> int:
        key = link.protocol, link.network, address
        # Equipment that is moved to another station becomes a new source under the same name, so
        # only a logger's is worth remembering.
        if key not in self._sources or link.protocol != "s99":
            source, _ = Source.objects.get_or_create(
                protocol=link.protocol,
                network=link.network,
                address=address,
                defaults={"station_id": link.station_id},
            )
            self._sources[key] = source.pk
        return self._sources[key]

    def _be_seen(self, round_: Round) -> Gateway:
        if self._gateway is None:
            now = clock.now()
            Gateway.objects.filter(host=self._host, seen_at__lt=now - clock.MINUTE).delete()
            Connection.objects.filter(pk__in=round_.connections).delete()
            self._gateway = Gateway(new_edition(), self._host, now, round_.read_to)
            self._gateway.save(force_insert=True)
        elif abs(round_.read_to - self._gateway.seen_at) >= _SEEN_EVERY:
            if abs(round_.read_to - self._gateway.seen_at) > clock.MINUTE:
                self._gateway.started_at = round_.read_to  # a stall, or a step of the clock
            self._gateway.seen_at = round_.read_to
            self._gateway.save()
        return self._gateway

    def _note_connections(self, gateway: Gateway, connections: dict[int, Connection]) -> None:
        if closed := self._open - connections.keys():
            Connection.objects.filter(pk__in=closed).delete()
        opened = [connections[pk] for pk in connections.keys() - self._open]
        for new in opened:
            new.gateway = gateway
        Connection.objects.bulk_create(opened)
        self._open = set(connections)

    def _add_up(self, link_id: int, tally: Tally) -> None:
        health, _ = LinkHealth.objects.select_for_update().get_or_create(
            link_id=link_id, host=self._host
        )
        health.counts = dict(Counter(health.counts) + tally.counts)
        health.heard_at = tally.heard_at or health.heard_at
        if tally.fault is not None:
            health.fault = ascii(tally.fault)[1:-1] if "\0" in tally.fault else tally.fault
        health.save()


def _pieces(link: Link, payload: bytes) -> list[bytes]:
    """Ingest takes whole parcels, so a flood of records is cut up to keep its batches short."""
    if link.protocol != "s99":
        return [payload]
    size = _RECORDS_A_PARCEL * RECORD_SIZE
    return [payload[at : at + size] for at in range(0, len(payload), size)]


def _insert_parcels(rows: list[tuple[int, int, int, int, int, bytes]]) -> None:
    """Round the ORM: an FEP stands idle for as long as this takes."""
    columns = "source_id, link_id, via, received_at, due_at, payload, set_aside"
    with connection.cursor() as cursor:
        for at in range(0, len(rows), _PARCELS_A_STATEMENT):
            some = rows[at : at + _PARCELS_A_STATEMENT]
            values = ",".join(["(%s,%s,%s,%s,%s,%s,'')"] * len(some))
            flat = [value for row in some for value in row]
            cursor.execute(f"INSERT INTO links_parcel ({columns}) VALUES {values}", flat)
