"""Django's SQLite backend, with a process's writers taking turns.

SQLite makes a waiting writer sleep and retry, so a busy ingest thread could keep the gateway from
acknowledging. Turns are fair, and with one writer at a time the WAL fault of SQLite before 3.51.3
cannot arise within the process.
"""

import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.db import OperationalError
from django.db.backends.sqlite3 import base

_PATIENCE_S = 60
_WRITES = ("INSERT", "UPDATE", "DELETE")


class _Turns:
    """A lock that is handed on in the order in which it was asked for."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._queue: deque[object] = deque()

    def take(self, writer: object) -> None:
        with self._changed:
            self._queue.append(writer)
            if not self._changed.wait_for(lambda: self._queue[0] is writer, _PATIENCE_S):
                self._queue.remove(writer)
                raise OperationalError("database is locked by another thread")

    def give_up(self, writer: object) -> None:
        with self._changed:
            if self._queue and self._queue[0] is writer:
                self._queue.popleft()
                self._changed.notify_all()


_turns = _Turns()


class DatabaseWrapper(base.DatabaseWrapper):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.execute_wrappers.append(self._write_in_turn)

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if not self.is_in_memory_db():
            Path(self.settings_dict["NAME"]).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        return super().get_new_connection(conn_params)

    def _write_in_turn(self, execute: Callable[..., Any], sql: str, *args: Any) -> Any:
        if self.connection.in_transaction or not sql.startswith(_WRITES):
            return execute(sql, *args)
        _turns.take(self)
        try:
            return execute(sql, *args)
        finally:
            _turns.give_up(self)

    def _start_transaction_under_autocommit(self) -> None:
        _turns.take(self)
        try:
            super()._start_transaction_under_autocommit()  # type: ignore[misc]
        except BaseException:
            _turns.give_up(self)
            raise

    def _commit(self) -> None:
        super()._commit()  # type: ignore[misc]
        _turns.give_up(self)  # after a failed commit, the rollback does this

    def _rollback(self) -> None:
        try:
            super()._rollback()  # type: ignore[misc]
        finally:
            _turns.give_up(self)

    def _close(self) -> None:
        try:
            super()._close()  # type: ignore[misc]
        finally:
            _turns.give_up(self)
