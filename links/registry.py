"""The protocols that a link can speak. Each registers itself when its app is ready."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from links.models import Parcel
from stations.models import Source, Station

if TYPE_CHECKING:
    from links.gateway.line import Line

Options = Mapping[str, Any]


def no_options(options: Options) -> None:
    if options:
        raise ValueError(f"unknown option {next(iter(options))!r}: this protocol has none")


@dataclass(frozen=True, kw_only=True)
class LinkProtocol:
    name: str
    title: str
    converse: Callable[["Line"], Awaitable[None]]
    """Runs in the gateway for as long as one connection lasts. Returning hangs up."""
    digest: Callable[[Station | None, Source, Sequence[Parcel]], None]
    """Runs in the ingest transaction, with the station locked: stores the parcels' events and sets
    `source.newest` and `source.lag`. Ingest saves those, `punctual` and `memory`.
    A parcel may come twice."""
    decode: Callable[[bytes, Options], Iterable[dict[str, Any]]]
    """A capture as one JSON-able description a frame, each with `valid`."""
    check_options: Callable[[Options], object] = no_options
    """Raises ValueError, with a message for users."""
    serial_defaults: Callable[[Options], Mapping[str, str]] = lambda _: {}
    """Defaults for the settings of a serial URL, given the link's options."""


_protocols: dict[str, LinkProtocol] = {}


def register(protocol: LinkProtocol) -> None:
    _protocols[protocol.name] = protocol


def protocols() -> Mapping[str, LinkProtocol]:
    return _protocols
