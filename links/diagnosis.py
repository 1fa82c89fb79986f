"""Whether a link's bytes can be read as it is set up, and if not, what would fit them."""

from collections.abc import Iterator
from typing import NamedTuple

from links.addresses import SerialAddress, TcpAddress, parse_address
from links.models import Link
from links.registry import LinkProtocol, Options, protocols
from protocols.baud import BEYOND_MEASURE, likely_rates, times_too_fast

_MOST_NOISE_IN_A_FIT = 0.25
_FEW_VALUES = 16
_NAMES_OF_TYPES = ("record", "message", "packet")


class Survey(NamedTuple):
    understood: int
    strange: int
    """Well-formed frames of an unknown type, or with values out of range."""
    noise: float
    """The share of the bytes that is in no good frame."""

    @property
    def fits(self) -> bool:
        return self.understood > 4 * self.strange and self.noise <= _MOST_NOISE_IN_A_FIT


def survey(protocol: LinkProtocol, options: Options, sample: bytes) -> Survey:
    understood = strange = noise = 0
    for frame in protocol.decode(sample, options):
        if not frame["valid"]:
            noise += frame.get("size") or len(frame.get("raw", "")) // 2
            continue
        for part in frame.get("records", [frame]):
            unknown = any(part.get(name) == "unknown" for name in _NAMES_OF_TYPES)
            if unknown or part.get("out_of_range"):
                strange += 1
            else:
                understood += 1
    return Survey(understood, strange, noise / max(1, len(sample)))


def what_would_fit(link: Link, sample: bytes, *, framed: bool) -> str:
    """Advice, in whole sentences. `framed`: the frames are sound, and only their content is not."""
    if advice := next(_fits(link, sample), None):
        return advice
    if framed:
        return "The maker may use types of its own. Ask for them, with the link's recent bytes."
    ratio, address = times_too_fast(sample), _address(link)
    if isinstance(address, SerialAddress):
        rates = " or ".join(f"baud={rate}" for rate in likely_rates(sample, address.baud)[:3])
        if ratio > 1 and rates:
            return f"The line seems to be slower than {address.baud} baud: try {rates}."
        faster = f"Try a faster rate ({rates}), or check" if rates else "Check"
        return f"No protocol fits them. {faster} the parity and the polarity of the pair."
    if ratio > 1:
        how = "far" if ratio == BEYOND_MEASURE else f"about {ratio} times"
        return f"If they come through a serial converter, its baud rate is {how} too high."
    return "No protocol fits them. Check what is connected, and any converter's baud rate."


def why_silent(link: Link, *, connected: bool) -> str:
    """Advice for a link on which nothing has ever been heard."""
    address = _address(link)
    if isinstance(address, SerialAddress):
        advice = f"Check the cable, and that the equipment runs at {address.baud} baud."
    elif address.listen and not connected:
        return f"Nothing has called port {address.port}. Check the caller and the firewall."
    else:
        advice = "The connection is made, but the other end says nothing."
    return f"{advice} {protocols()[link.protocol].if_silent(link.options)}".strip()


def _fits(link: Link, sample: bytes) -> Iterator[str]:
    own = protocols()[link.protocol]
    for change in own.alternatives:
        options = {name: v for name, v in {**link.options, **change}.items() if v is not None}
        if options != link.options and survey(own, options, sample).fits:
            given = [f"with the option {name}={v}" for name, v in change.items() if v is not None]
            dropped = [f"without the option {n}" for n in link.options if n not in options]
            yield f"They would fit {' and '.join(given + dropped)}."
    if times_too_fast(sample) > 1 and len(set(sample)) <= _FEW_VALUES:
        return  # The mark of a wrong rate, which a protocol with no check may happen to fit.
    for other in protocols().values():
        if other is not own and survey(other, {}, sample).fits:
            yield f"They would fit the protocol {other.name} ({other.title})."


def _address(link: Link) -> TcpAddress | SerialAddress:
    return parse_address(link.url, protocols()[link.protocol].serial_defaults(link.options))
