"""What unreadable bytes from a serial line say about its real speed.

A port that listens too fast sees every bit of the line several times over, so its bytes are made
of long runs of equal bits. The shortest run that is common is one bit of the line. A port that
listens too slowly gets bytes with no such pattern.
"""

from collections import Counter
from itertools import groupby

RATES = (300, 600, 1200, 2400, 4800, 9600, 19_200, 38_400, 57_600, 115_200)
BEYOND_MEASURE = 9
"""One bit of the line fills the start bit and all eight data bits."""
_COMMON = 0.15


def times_too_fast(received: bytes) -> int:
    """How many times too fast the port listens: 1 if it does not, and at most `BEYOND_MEASURE`."""
    runs: Counter[int] = Counter()
    for byte, count in Counter(received).items():
        bits = [0, *(byte >> bit & 1 for bit in range(8))]
        lengths = [len(list(run)) for _, run in groupby(bits)]
        for length in lengths[:-1] or lengths:  # the last is cut off by the end of the byte
            runs[length] += count
    common = (length for length in sorted(runs) if runs[length] >= _COMMON * runs.total())
    return next(common, 1)


def likely_rates(received: bytes, baud: int) -> list[int]:
    """The usual rates that the line may have, likeliest first, if it is not at `baud`."""
    ratio = times_too_fast(received)
    if ratio == 1:
        return [rate for rate in RATES if rate > baud]
    if ratio == BEYOND_MEASURE:
        return [rate for rate in reversed(RATES) if rate * BEYOND_MEASURE <= baud]
    return [min(RATES, key=lambda rate: abs(baud / rate - ratio))]
