"""The SD OK and Rx FAULT lamps of a control card that received this pair (manual, 4-21)."""

from __future__ import annotations

_WORDS_TO_RECOVER = 5  # as the line routeing card counts (manual, A1-21)


class Reception:
    def __init__(self, opened: int, quiet_ms: float) -> None:
        self._quiet_ms = quiet_ms
        self._heard = opened
        self._good_words = 0
        self.serial_data: bool | None = None
        self.faulty_since: int | None = None
        self.cause = ""

    def word(self, time: int) -> None:
        self._heard, self.serial_data = time, True
        self._good_words += 1
        if self._good_words >= _WORDS_TO_RECOVER:
            self.faulty_since = None

    def error(self, time: int, reason: str) -> None:
        if reason != "break":
            self._heard, self.serial_data = time, True
        self._fail(time, reason)

    def advance(self, time: int) -> None:
        if time - self._heard >= self._quiet_ms:
            self.serial_data = False
            self._fail(self._heard, "no serial data")

    def _fail(self, since: int, cause: str) -> None:
        self._good_words, self.cause = 0, cause
        if self.faulty_since is None:
            self.faulty_since = since
