"""Where a link goes: `tcp-listen://HOST:PORT`, `tcp://HOST:PORT` or `serial://DEVICE?baud=…`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote, urlsplit

_FORMS = "tcp-listen://HOST:PORT, tcp://HOST:PORT or serial://DEVICE?baud=115200"
_SERIAL_SETTINGS = {
    "baud": ("115200", "[1-9][0-9]{1,6}", "a number"),
    "bits": ("8", "[5-8]", "5 to 8"),
    "parity": ("none", "none|odd|even", "none, odd or even"),
    "stop": ("1", "[12]", "1 or 2"),
    "mark": ("0", "[01]", "0 or 1"),
    "rts": ("1", "[01]", "0 or 1"),
    "dtr": ("1", "[01]", "0 or 1"),
    "rs485": ("off", "off|driver|software", "off, driver or software"),
}
LISTEN_ONLY = {"rts": "0", "dtr": "0"}
"""Defaults for a link that never sends. A raised line could key a radio, or hold an RS-485 bus."""


@dataclass(frozen=True)
class TcpAddress:
    host: str
    port: int
    listen: bool


@dataclass(frozen=True)
class SerialAddress:
    device: str
    baud: int
    bits: int
    parity: str
    stop: int
    mark: bool
    """Have the port put FF 00 before each byte with a parity error, and double a real FF."""
    rts: bool = True
    """Its level; with `rs485`, its level while sending, and the opposite at all other times."""
    dtr: bool = True
    rs485: str = "off"
    """What switches RTS for each transmission: the port's `driver`, or this `software`."""


def parse_address(
    url: str, serial_defaults: Mapping[str, str] | None = None
) -> TcpAddress | SerialAddress:
    """Raises ValueError, with a message for users."""
    scheme, _, rest = url.partition("://")
    if scheme == "serial":
        return _serial(rest, serial_defaults or {})
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        (host or "").encode("idna")
    except ValueError:
        raise ValueError(f"{url!r} needs a host, and a port from 1 to 65535") from None
    extras = parts.path.strip("/") or parts.query or parts.fragment or parts.username
    if scheme not in ("tcp", "tcp-listen") or not host or not port or extras:
        raise ValueError(f"{url!r} must be {_FORMS}")
    return TcpAddress(host, port, listen=scheme == "tcp-listen")


def _serial(rest: str, defaults: Mapping[str, str]) -> SerialAddress:
    device, _, query = rest.partition("?")
    device = unquote(device)
    if not device or not device.isprintable():
        raise ValueError("name the device, as in serial:///dev/ttyS0 or serial://COM3")
    given = {name: default for name, (default, _, _) in _SERIAL_SETTINGS.items()}
    typed = parse_qsl(query, keep_blank_values=True)
    if dict(typed).get("rs485", "off") != "off":
        defaults = {**defaults, "rts": "1"}  # so that it rests low
    for name, value in [*defaults.items(), *typed]:
        if name not in _SERIAL_SETTINGS:
            raise ValueError(f"unknown setting {name!r}; there are {', '.join(_SERIAL_SETTINGS)}")
        _, pattern, wanted = _SERIAL_SETTINGS[name]
        if not re.fullmatch(pattern, value):
            raise ValueError(f"{name} must be {wanted}, not {value!r}")
        given[name] = value
    baud, bits, stop = (int(given[name]) for name in ("baud", "bits", "stop"))
    mark, rts, dtr = (given[name] == "1" for name in ("mark", "rts", "dtr"))
    return SerialAddress(device, baud, bits, given["parity"], stop, mark, rts, dtr, given["rs485"])
