"""One open connection, as a protocol's `converse` sees it."""

from collections.abc import Mapping

from links.gateway.inbox import Inbox
from links.gateway.streams import Stream
from links.gateway.tap import TAP
from links.gateway.traffic import Traffic
from links.gateway.writer import Delivery, Tally
from links.models import Connection, Link
from runtime import clock

MAX_PARCEL_BYTES = 32 * 2**20
_MAX_ADDRESS = 64


class Line:
    def __init__(
        self, link: Link, stream: Stream, inbox: Inbox, connection: Connection, traffic: Traffic
    ) -> None:
        self.link = link
        self.peer = stream.peer
        self.id = connection.pk
        self._stream, self._inbox, self._traffic = stream, inbox, traffic

    async def read(self, timeout: float = 60) -> bytes:
        """What has arrived, or nothing after `timeout` seconds. Raises OSError when it closes."""
        if data := await self._stream.read(timeout):
            self._tally.heard_at = clock.now()
            self.count(bytes_in=len(data))
            self._traffic.hear(self.id, data)
            TAP.hear(self.link.pk, self.id, data, outgoing=False)
        return data

    async def write(self, data: bytes) -> None:
        if data:
            await self._stream.write(data)
            self.count(bytes_out=len(data))
            TAP.hear(self.link.pk, self.id, data, outgoing=True)

    async def store(self, payloads: Mapping[str, bytes], *, may_wait: int = 0) -> None:
        """Put each source's bytes, by its address, in the inbox. Returns once they are on disk.

        While the database is away this waits, so nothing is acknowledged and the sender keeps it.
        Ingest may leave them for `may_wait` ms, to take them in fewer and larger batches.
        """
        for address, payload in payloads.items():
            if not (0 < len(address) <= _MAX_ADDRESS and address.isprintable()):
                raise ValueError(f"{address[:_MAX_ADDRESS]!r} cannot be a source's address")
            if len(payload) > MAX_PARCEL_BYTES:
                raise ValueError(f"a parcel is at most {MAX_PARCEL_BYTES // 2**20} MB")
        if payloads:
            now = clock.now()
            due_at = now + may_wait if may_wait else 0
            await self._inbox.deliver(Delivery(self.link, self.id, now, payloads, due_at))

    def count(self, **amounts: int) -> None:
        """Add to the link's running totals."""
        if any(amounts.values()):
            self._tally.counts.update(amounts)
            self._traffic.counts.update(amounts)

    @property
    def _tally(self) -> Tally:
        return self._inbox.tally(self.link)
