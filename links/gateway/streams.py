"""Sockets and serial ports behind one interface."""

import asyncio
import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, Self

import serial
from serial.rs485 import RS485, RS485Settings

from links.addresses import SerialAddress, TcpAddress

READ_SIZE = 16 * 1024
_WRITE_PATIENCE_S = 10
_CONNECT_PATIENCE_S = 5
_SERIAL_POLL_S = 0.05
_KEEPALIVE = {"SO_KEEPALIVE": 1, "TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 3, "TCP_KEEPCNT": 3}


class Stream(Protocol):
    """Reading and writing raise OSError once the other end is gone."""

    peer: str
    caveat: str
    """What is amiss, though it works; empty if nothing is."""

    async def read(self, timeout: float) -> bytes:
        """What has arrived, or nothing after `timeout` seconds."""

    async def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


async def connect(address: TcpAddress | SerialAddress) -> Stream:
    if isinstance(address, SerialAddress):
        return await SerialStream.open(address)
    async with asyncio.timeout(_CONNECT_PATIENCE_S):
        return TcpStream(*await asyncio.open_connection(address.host, address.port))


def keep_alive(sock: socket.socket) -> list[str]:
    """Have the system probe a quiet connection. Returns the options that it refused.

    A cut cable closes nothing, and a link that only looks open would let timers run.
    """
    refused = []
    for option, value in _KEEPALIVE.items():
        level = socket.SOL_SOCKET if option.startswith("SO_") else socket.IPPROTO_TCP
        try:
            sock.setsockopt(level, getattr(socket, option), value)
        except (AttributeError, OSError):
            refused.append(option)
    return refused


class TcpStream:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        peer = writer.get_extra_info("peername") or ("", 0)
        self.host, self.peer = str(peer[0]), f"{peer[0]}:{peer[1]}"
        self.caveat = ""
        if refused := keep_alive(writer.get_extra_info("socket")):
            self.caveat = f"a cut cable will be noticed late: the system refused {refused[0]}"

    async def read(self, timeout: float) -> bytes:
        await asyncio.sleep(0)  # a peer that floods must still take turns
        try:
            async with asyncio.timeout(timeout) as waiting:
                data = await self._reader.read(READ_SIZE)
        except TimeoutError:
            if waiting.expired():
                return b""
            raise
        if not data:
            raise ConnectionResetError("closed by the other end")
        return data

    async def write(self, data: bytes) -> None:
        self._writer.write(data)
        try:
            async with asyncio.timeout(_WRITE_PATIENCE_S):
                await self._writer.drain()
        except TimeoutError:
            raise ConnectionAbortedError("the other end reads nothing") from None

    def close(self) -> None:
        if self._writer.transport.get_write_buffer_size():
            self._writer.transport.abort()
        self._writer.close()


class SerialStream:
    """pyserial on threads of its own, which is the one way that also works on Windows."""

    def __init__(self, port: serial.Serial) -> None:
        self.peer, self.caveat = str(port.port), ""
        self._port = port
        self._reading = ThreadPoolExecutor(1, "serial-read")
        self._writing = ThreadPoolExecutor(1, "serial-write")
        self._pending: asyncio.Future[bytes] | None = None

    @classmethod
    async def open(cls, address: SerialAddress) -> Self:
        return cls(await asyncio.to_thread(_open_port, address))

    async def read(self, timeout: float) -> bytes:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + timeout
        while True:
            # A read that outlasts its caller is kept for the next, so no byte is dropped.
            self._pending = self._pending or loop.run_in_executor(self._reading, self._read_some)
            await asyncio.wait([self._pending], timeout=max(0, deadline - loop.time()))
            if not self._pending.done():
                return b""
            finished, self._pending = self._pending, None
            if data := finished.result():
                return data

    async def write(self, data: bytes) -> None:
        await asyncio.get_running_loop().run_in_executor(self._writing, self._port.write, data)

    def close(self) -> None:
        if self._pending:
            self._pending.cancel()
        self._reading.submit(self._port.close)
        self._reading.shutdown(wait=False)
        self._writing.shutdown(wait=False)

    def _read_some(self) -> bytes:
        first = self._port.read(1)
        return first and first + self._port.read(min(self._port.in_waiting, READ_SIZE))


def _open_port(address: SerialAddress) -> serial.Serial:
    port = (RS485 if address.rs485 == "software" else serial.Serial)(
        baudrate=address.baud,
        stopbits=address.stop,
        timeout=_SERIAL_POLL_S,
        write_timeout=_WRITE_PATIENCE_S,
        exclusive=True,
    )
    # Before it is opened, or pyserial would raise both.
    port.rts, port.dtr = address.rts == (address.rs485 == "off"), address.dtr
    port.port = address.device
    port.open()
    try:
        if address.rs485 != "off":
            port.rs485_mode = RS485Settings(address.rts, not address.rts)
        if not _is_virtual(port):
            port.bytesize, port.parity = address.bits, address.parity[0].upper()
        if address.mark:
            _mark_parity_errors(port)
    except BaseException:
        port.close()
        raise
    return port


def _is_virtual(port: serial.Serial) -> bool:
    """A pseudo-terminal carries whole bytes, and Linux refuses to give it parity."""
    return sys.platform == "linux" and os.ttyname(port.fileno()).startswith("/dev/pts/")


def _mark_parity_errors(port: serial.Serial) -> None:
    if sys.platform == "win32":
        raise OSError("Windows cannot mark parity errors; leave out mark=1")
    import termios

    modes = termios.tcgetattr(port.fileno())
    modes[0] = modes[0] & ~(termios.IGNPAR | termios.ISTRIP) | termios.INPCK | termios.PARMRK
    termios.tcsetattr(port.fileno(), termios.TCSANOW, modes)
