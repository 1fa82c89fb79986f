"""Stretches of time, kept as JSON: `[first, last]`, both inclusive, in order and apart."""

from collections.abc import Iterable, Sequence

Span = list[int]

_MOST = 64


def joined(spans: Iterable[Sequence[int]]) -> list[Span]:
    """Those that touch become one. Past a limit the nearest do too, which only widens them."""
    found: list[Span] = []
    for first, last in sorted(map(tuple, spans)):
        if found and first <= found[-1][1] + 1:
            found[-1][1] = max(found[-1][1], last)
        else:
            found.append([first, last])
    while len(found) > _MOST:
        at = min(range(1, len(found)), key=lambda at: found[at][0] - found[at - 1][1])
        found[at - 1][1] = found.pop(at)[1]
    return found


def after(spans: Iterable[Span], time: int) -> list[Span]:
    """The parts that are later than `time`."""
    return [[max(first, time + 1), last] for first, last in spans if last > time]


def up_to(spans: Iterable[Span], time: int) -> list[Span]:
    return [[first, min(last, time)] for first, last in spans if first <= time]
