"""Find which CRC-8, if any, a network's loggers use, from records that they sent."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from protocols.s99.crc import FORMS, Polynomial

FEWEST_RECORDS = 16
_MOST_RECORDS = 2000
_SIFTING_RECORDS = 32
# A few records may be corrupt in the CRC byte alone, which the shift checksum does not cover.
_LEAST_SHARE = 0.9


@dataclass(frozen=True)
class Fit:
    crc: Polynomial
    matched: int
    tried: int


def find_crc(records: Iterable[bytes]) -> list[Fit]:
    """Every CRC that explains the records, best first. Too few records is a ValueError."""
    sample = list(dict.fromkeys(islice(records, 10 * _MOST_RECORDS)))[:_MOST_RECORDS]
    if len(sample) < FEWEST_RECORDS:
        raise ValueError(
            f"the capture holds {len(sample)} different records; {FEWEST_RECORDS} are needed"
        )
    fits = []
    for form, reflected, poly in product(FORMS, (False, True), range(1, 256, 2)):
        bare = Polynomial(poly, reflected=reflected, form=form)
        sifting = sample[:_SIFTING_RECORDS]
        if _commonest_difference(bare, sifting)[1] * 2 < len(sifting):
            continue
        difference, matched = _commonest_difference(bare, sample)
        if matched >= _LEAST_SHARE * len(sample):
            fits.append(Fit(_plainest(bare, difference), matched, len(sample)))
    return sorted(fits, key=lambda fit: -fit.matched)


def _commonest_difference(crc: Polynomial, records: Sequence[bytes]) -> tuple[int, int]:
    """Records are all one length, so `init` and `xorout` together only XOR in a constant."""
    return Counter(crc.of(record) ^ record[3] for record in records).most_common(1)[0]


def _plainest(bare: Polynomial, difference: int) -> Polynomial:
    """Of the equivalent ways to write the constant, the one a data sheet would have."""
    for init, xorout in product((0x00, 0xFF), repeat=2):
        usual = replace(bare, init=init, xorout=xorout)
        if usual.of(bytes(12)) == difference:
            return usual
    return replace(bare, xorout=difference)
