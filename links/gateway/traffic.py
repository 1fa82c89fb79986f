"""What has lately happened on one link, as the gateway's watch needs to know it."""

from collections import Counter, deque
from dataclasses import dataclass, field

from links.models import Link
from links.recent import KEPT_BYTES, KEPT_PIECES, Piece
from runtime import clock

_JOINED_WITHIN = clock.SECOND
_LONGEST_PIECE = 4096


@dataclass
class Traffic:
    """The event loop adds to it, and `take` hands it to the watch's thread."""

    link: Link
    pieces: deque[Piece] = field(default_factory=deque)
    counts: Counter[str] = field(default_factory=Counter)
    fault: str = ""
    port_died: str = ""
    """Why its listening port died, though it may be open again."""
    _size: int = 0

    def hear(self, via: int, data: bytes) -> None:
        now, last = clock.now(), self.pieces[-1] if self.pieces else None
        if (
            last
            and last.via == via
            and now - last.time < _JOINED_WITHIN
            and len(last.data) < _LONGEST_PIECE
        ):
            self.pieces[-1] = last._replace(data=last.data + data)
        else:
            self.pieces.append(Piece(now, via, data))
        self._size += len(data)
        while len(self.pieces) > KEPT_PIECES or self._size - len(self.pieces[0].data) >= KEPT_BYTES:
            self._size -= len(self.pieces.popleft().data)

    def take(self) -> "Traffic":
        taken = Traffic(self.link, self.pieces, self.counts, self.fault, self.port_died)
        self.pieces, self.counts, self.port_died, self._size = deque(), Counter(), "", 0
        return taken
