"""Put a simulated FEP or stand-alone logger on a loopback TCP port, for a CMU to connect to."""

import select
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from simulator.network.fep import Polled

_STEP_S = 0.01
_BITS_PER_BYTE = 10


def _wall_clock() -> int:
    return time.time_ns() // 1_000_000


class Wire:
    """Serves one CMU at a time from a thread. Hold `lock` to touch the equipment meanwhile.

    With `baud`, each exchange takes as long as its bytes would on a serial line.
    """

    def __init__(
        self,
        equipment: Polled,
        port: int = 0,
        baud: int | None = None,
        clock: Callable[[], int] = _wall_clock,
    ) -> None:
        self.equipment, self._baud, self._clock = equipment, baud, clock
        self.lock = threading.Lock()
        self._listener = socket.create_server(("127.0.0.1", port))
        self.port: int = self._listener.getsockname()[1]
        self._cmu: socket.socket | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulated FEP", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._hang_up()
        self._listener.close()

    def _run(self) -> None:
        next_step = 0.0
        while not self._stopping.is_set():
            heard = self._listen()
            began = time.perf_counter()
            with self.lock:
                answer = self.equipment.receive(heard, self._clock())
                if began >= next_step:
                    next_step = began + _STEP_S
                    answer += self.equipment.advance(self._clock())
            if self._baud:
                on_the_line = (len(heard) + len(answer)) * _BITS_PER_BYTE / self._baud
                time.sleep(max(0, began + on_the_line - time.perf_counter()))
            if answer and self._cmu:
                with suppress(OSError):  # The next read finds that the CMU has gone.
                    self._cmu.sendall(answer)

    def _listen(self) -> bytes:
        if not select.select([self._cmu or self._listener], [], [], _STEP_S)[0]:
            return b""
        if self._cmu is None:
            self._cmu = self._listener.accept()[0]
            self._cmu.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with suppress(OSError):
            if data := self._cmu.recv(65536):
                return data
        self._hang_up()
        return b""

    def _hang_up(self) -> None:
        if self._cmu:
            self._cmu.close()
            self._cmu = None
