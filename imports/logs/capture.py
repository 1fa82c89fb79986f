"""A raw capture of S 99 telegrams, as the bytes came off a line."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from imports.logs import spool
from imports.logs.matching import listed
from protocols.s99.framer import Framer, Received
from protocols.s99.frames import Message
from protocols.s99.packed_time import unpack_time
from protocols.s99.records import RECORD_SIZE, RecordType, fields
from runtime import clock
from runtime.tables import LARGE, TableError
from runtime.tables.limits import check_size
from stations.meaning import CHANNEL_FIRST, Channels, Wiring
from stations.plan import Plan
from stations.readings import Reading
from stations.rows import Row, in_order

_UPLOAD_REPLY = 0xC1
_BLOCK = 65_536
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_capture(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(_BLOCK)
    except OSError as error:
        raise TableError(f"{path}: {error.strerror}.") from None
    return not head.startswith(_WORKBOOKS) and bool(_records(Framer().feed(head)))


class Capture:
    """The records of a station's loggers, each once and in order. A row's source is a logger id."""

    def __init__(
        self,
        path: Path,
        name: str,
        plan: Plan,
        captured: int,
        progress: Callable[[float], None] = lambda fraction: None,
    ) -> None:
        """A stamp has no year, so each is placed near `captured`."""
        self.name, self.plan = name, plan
        self.notices: list[str] = []
        self.loggers = {logger.id: logger for logger in plan.loggers}
        if len(self.loggers) < len(plan.loggers):
            raise TableError(f"{name}: a capture cannot tell apart two loggers with one id.")
        check_size(f"{name}: the file", path.stat().st_size, LARGE.size)
        self._spool: spool.Spool[tuple[int, int, int, int, int, float, int]] = spool.Spool()
        heard = self._scan(path, captured, progress)
        strangers = listed(
            f"{id_} ({n:,} records)" for id_, n in heard.items() if id_ not in self.loggers
        )
        if not heard.keys() & self.loggers:
            self.close()
            raise TableError(
                f"{name}: {plan.code} has none of this capture's loggers: {strangers}."
            )
        if strangers:
            self.notices.append(f"Not loggers of {plan.code}, so left out: {strangers}.")

    def rows(self) -> Iterator[list[Row]]:
        """The rows of each instant in turn."""
        for _, instant in groupby(self._spool.in_order(), itemgetter(0)):
            yield in_order([Row(*columns) for columns in set(instant)])

    def readings(self) -> Iterator[Reading]:
        wiring = Wiring({n: Channels.of_logger(one, self.plan) for n, one in self.loggers.items()})
        return (reading for rows in self.rows() for reading in wiring.readings(rows))

    @property
    def span(self) -> tuple[int, int]:
        return self._spool.span

    def close(self) -> None:
        self._spool.close()

    def _scan(self, path: Path, captured: int, progress: Callable[[float], None]) -> Counter[int]:
        framer, zone, size = Framer(), self.plan.zone, path.stat().st_size
        heard: Counter[int] = Counter()
        unwired: set[tuple[int, int]] = set()
        rows: list[tuple[int, int, int, int, int, float, int]] = []
        with path.open("rb") as file:
            while (block := file.read(_BLOCK)) or framer.waiting:
                records = _records(framer.feed(block) if block else framer.flush())
                for id_, serial, crc, packed, type_, word, byte in fields(records):
                    heard[id_] += 1
                    if logger := self.loggers.get(id_):
                        channel, value = (word, byte) if type_ in CHANNEL_FIRST else (byte, word)
                        time = unpack_time(packed, zone, captured)
                        rows.append((time, id_, serial, type_, channel, float(value), crc))
                        if type_ == RecordType.DIGITAL and channel not in logger.digital:
                            unwired.add((id_, channel))
                if len(rows) >= spool.RUN:
                    self._spool.add(rows)
                    progress(file.tell() / size)
        self._spool.add(rows)
        day = clock.to_datetime(captured, zone)
        self.notices.append(
            f"Telegrams carry no year: they were dated as if captured on {day:%d/%m/%Y}."
        )
        if framer.skipped_bytes:
            self.notices.append(f"{framer.skipped_bytes:,} bytes were noise or corrupt frames.")
        if unwired:
            channels = listed((f"{id_}/{channel}" for id_, channel in sorted(unwired)), most=500)
            self.notices.append(f"Channels without a name (logger/channel): {channels}.")
        return heard


def _records(received: Received) -> bytes:
    uploads = (
        frame.data
        for frame in received.frames
        if isinstance(frame, Message)
        and frame.type == _UPLOAD_REPLY
        and len(frame.data) % RECORD_SIZE == 0
    )
    return received.records + b"".join(uploads)
