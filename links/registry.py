"""The protocols that a link can speak. Each registers itself when its app is ready."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from links.models import Parcel
from runtime import clock
from stations.models import Source, Station

if TYPE_CHECKING:
    from links.gateway.line import Line

Options = Mapping[str, Any]
USUALLY_HEARD_WITHIN = 150 * clock.SECOND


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
    alternatives: Sequence[Mapping[str, str | None]] = ()
    """Changes of options to try on bytes that a link cannot read. None takes an option away."""
    heard_within: Callable[[Options, str], int] = lambda *_: USUALLY_HEARD_WITHIN
    """The longest that healthy equipment is quiet, in ms, given the link's options and URL."""
    if_silent: Callable[[Options], str] = lambda _: ""
    """What to try on a link that is connected and has never heard anything."""


_protocols: dict[str, LinkProtocol] = {}


def register(protocol: LinkProtocol) -> None:
    _protocols[protocol.name] = protocol


def protocols() -> Mapping[str, LinkProtocol]:
    return _protocols
