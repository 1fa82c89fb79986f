"""One connection to a logger network: the session, run against line, inbox and clock."""

import asyncio
import time
from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from links.s99.options import direction_of, settings_of
from protocols.s99.commands import BOTH_WAYS, Command, Ports
from protocols.s99.frames import FEP
from protocols.s99.records import RECORD_SIZE, split
from protocols.s99.session import ATTEMPTS, Exchange, Session
from runtime import clock

if TYPE_CHECKING:
    from links.gateway.line import Line

CONGESTED_AFTER_S = 2.5
"""Just short of the 3 s after which a logger would send its packets again."""
_LONGEST_READ_MS = 500
# An FEP waits for each commit of ten records, so while it drains, ingest keeps out of the way.
_BACKLOG_AFTER, _BACKLOG_MAY_WAIT = 3 * clock.SECOND, 5 * clock.SECOND

_open: dict[asyncio.AbstractEventLoop, set["Conversation"]] = defaultdict(set)


def open_conversations() -> set["Conversation"]:
    """Those of the gateway that is asking."""
    return _open[asyncio.get_running_loop()]


async def converse(line: "Line") -> None:
    conversation = Conversation(line)
    open_conversations().add(conversation)
    try:
        await conversation.run()
    finally:
        open_conversations().discard(conversation)


class Conversation:
    def __init__(self, line: "Line") -> None:
        self.network = line.link.network
        self.heard: dict[int, int] = {}
        """When each logger last spoke here, on a clock that only goes forward."""
        self.answered_by: dict[int, int] = {}
        """The port by which each logger last answered a command."""
        settings, direction = settings_of(line.link.options), direction_of(line.link.options)
        self.ports = direction or BOTH_WAYS | Ports.THIRD
        self.steers = direction is not None or settings.poll == FEP
        """Whether a command sent one way round the ring is known to go that way alone."""
        self._line, self._session = line, Session(settings, _now())
        self._awaited: dict[Exchange, asyncio.Event] = {}
        self._counted: Counter[str] = Counter()
        self._closed = False

    async def run(self) -> None:
        try:
            while True:
                await self._speak()
                await self._listen()
                self._count()
                # An open line lets the rules' timers run, which a dead FEP must not do.
                if self._session.unanswered_polls >= ATTEMPTS:
                    self._line.count(unanswered_polls=ATTEMPTS)
                    raise ConnectionAbortedError(f"no answer to {ATTEMPTS} polls")
        finally:
            self._closed = True
            for finished in self._awaited.values():
                finished.set()

    async def ask(self, command: Command, attempts: int = ATTEMPTS) -> Exchange:
        """Send a command and wait for its outcome. If the line closes, it has no replies."""
        if self._closed:
            return Exchange(command)
        exchange = self._session.submit(command, attempts)
        finished = self._awaited[exchange] = asyncio.Event()
        try:
            await self._speak()
            await finished.wait()
        except OSError:
            pass
        finally:
            del self._awaited[exchange]
            self._session.abandon(exchange)
        self.heard.update(dict.fromkeys(exchange.replies, _now()))
        return exchange

    async def _speak(self) -> None:
        self._session.tick(_now())
        for exchange in self._session.outcomes():
            if finished := self._awaited.get(exchange):
                finished.set()
        await self._line.write(self._session.outgoing())

    async def _listen(self) -> None:
        deadline = self._session.deadline()
        wait = _LONGEST_READ_MS if deadline is None else min(deadline - _now(), _LONGEST_READ_MS)
        data = await self._line.read(max(wait, 1) / 1000)
        if records := self._session.receive(data, _now()):
            parcels = _by_logger(records)
            self.heard.update(dict.fromkeys(parcels, _now()))
            await self._store({str(logger): own for logger, own in parcels.items()})
            self._session.stored()
            self._line.count(packets=len(records) // RECORD_SIZE)

    async def _store(self, parcels: dict[str, bytes]) -> None:
        since = self._session.draining_since
        may_wait = _BACKLOG_MAY_WAIT if since and _now() - since > _BACKLOG_AFTER else 0
        storing = asyncio.ensure_future(self._line.store(parcels, may_wait=may_wait))
        try:
            await asyncio.wait([storing], timeout=CONGESTED_AFTER_S)
            if not storing.done():
                self._session.congested()
                self._line.count(buffer_full_sent=1)
                await self._line.write(self._session.outgoing())
            await storing
        finally:
            storing.cancel()

    def _count(self) -> None:
        session = self._session
        totals = Counter(
            corrupt_frames=session.framer.corrupt_frames,
            skipped_bytes=session.framer.skipped_bytes,
            ignored_replies=session.ignored_replies,
            buffer_full_received=session.peer_full_notices,
        )
        if totals.total() != self._counted.total():
            self._line.count(**(totals - self._counted))
            self._counted = totals


def wall_time(moment: int) -> int:
    """The time of day of a moment on the sessions' clock, which no setting of the CMU's moves."""
    return clock.now() - (_now() - moment)


def _now() -> int:
    return time.monotonic_ns() // 1_000_000


def _by_logger(records: bytes) -> dict[int, bytes]:
    if len(set(records[::RECORD_SIZE])) == 1:
        return {records[0]: records}
    sorted_out = defaultdict(list)
    for record in split(records):
        sorted_out[record[0]].append(record)
    return {logger: b"".join(own) for logger, own in sorted_out.items()}
