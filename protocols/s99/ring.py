"""Work out where a ring of loggers is broken (Annexure A1).

    FEP --0-- first --1-- second --2-- ... last --n-- FEP
         <-- direction A                direction B -->

The numbered stretches of line are spans. Each piece of evidence either proves some spans sound or
says that one of some spans is broken, and the newer evidence wins.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

DIRECTION_A, DIRECTION_B = 1, 2


@dataclass(frozen=True)
class Carrier:
    """A logger said that the modem on one of its ports has, or has lost, its carrier."""

    logger: int
    direction: int
    sound: bool
    time: int


@dataclass(frozen=True)
class Reach:
    """A logger did or did not answer by way of one direction alone."""

    logger: int
    direction: int
    sound: bool
    time: int


@dataclass(frozen=True)
class Break:
    """The ring is broken between these two loggers. None is the FEP or CMU."""

    after: int | None
    before: int | None
    spans: tuple[int, ...]


def find_breaks(
    ring: Sequence[int], evidence: Iterable[Carrier | Reach], silent: Collection[int] = ()
) -> list[Break]:
    places = {logger: place for place, logger in enumerate(ring, start=1)}
    sound_at: dict[int, int] = {}
    doubts: list[tuple[range, int]] = []
    for each in evidence:
        if each.logger not in places or each.direction not in (DIRECTION_A, DIRECTION_B):
            continue
        spans = _spans(each, places[each.logger], len(ring))
        if each.sound:
            sound_at.update({span: max(each.time, sound_at.get(span, 0)) for span in spans})
        else:
            doubts.append((spans, each.time))
    suspects = {
        frozenset(span for span in spans if sound_at.get(span, -1) < time) for spans, time in doubts
    }
    suspects |= {frozenset([span]) for span in _edges_of_silence(ring, silent)}
    suspects.discard(frozenset())
    narrowest = sorted(
        sorted(spans) for spans in suspects if not any(other < spans for other in suspects)
    )
    ends = [None, *ring, None]
    return [Break(ends[spans[0]], ends[spans[-1] + 1], tuple(spans)) for spans in narrowest]


def _spans(evidence: Carrier | Reach, place: int, size: int) -> range:
    if evidence.direction == DIRECTION_A:
        return range(place - 1 if isinstance(evidence, Carrier) else 0, place)
    return range(place, place + 1 if isinstance(evidence, Carrier) else size + 1)


def _edges_of_silence(ring: Sequence[int], silent: Collection[int]) -> list[int]:
    """A logger next to one that is heard would be heard too, if the span between them worked."""
    heard = [True, *(logger not in silent for logger in ring), True]
    return [span for span in range(len(ring) + 1) if heard[span] != heard[span + 1]]
