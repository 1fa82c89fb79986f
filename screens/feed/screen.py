"""One connected screen: what it may see, and the messages that wait for it."""

import asyncio
import json
from dataclasses import dataclass, field

MOST_WAITING = 200


def encode(**fields: object) -> str:
    """A message without its opening brace, made once however many screens it goes to."""
    return json.dumps(fields, separators=(",", ":"))[1:]


@dataclass(eq=False)
class Screen:
    stations: frozenset[int] | None
    """None for someone who sees every station, and what belongs to none."""
    yards: frozenset[int] = frozenset()
    wants_events: bool = False
    language: str = "en"
    outbox: asyncio.Queue[str] = field(default_factory=lambda: asyncio.Queue(MOST_WAITING))
    _number: int = 0

    def sees(self, station: int | None) -> bool:
        return self.stations is None or station in self.stations

    def post(self, message: str) -> None:
        """Never waits. A screen that has stalled finds a number missing, and starts afresh."""
        self._number += 1
        if self.outbox.full():
            while not self.outbox.empty():
                self.outbox.get_nowait()
        self.outbox.put_nowait(f'{{"number":{self._number},{message}')
