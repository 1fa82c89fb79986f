import random

import pytest

from protocols.s99.crc import Polynomial, VendorTable, sealed
from protocols.s99.crc_finder import find_crc
from tests.s99.support import NOON, record

RECORDS = [record(serial, time=NOON + 777 * serial**2) for serial in range(60)]


@pytest.mark.parametrize(("text", "check"), [("07", 0xF4), ("31,reflected", 0xA1)])
def test_published_check_values(text, check):
    # Leading zero bytes do not change a CRC that starts from zero.
    assert Polynomial.parse(text).of(b"\0\0001\00023456789") == check


@pytest.mark.parametrize(
    "text", ["07", "2F,init=FF,xorout=FF", "31,reflected", "1D,augmented", "9B,xorout=55,chained"]
)
def test_the_finder_names_the_crc_despite_a_corrupt_record(text):
    records = [sealed(each, Polynomial.parse(text)) for each in RECORDS]
    records[3] = records[3][:3] + bytes([records[3][3] ^ 1]) + records[3][4:]
    best = find_crc(records)[0]
    assert (str(best.crc), best.matched, best.tried) == (text, 59, 60)


def test_the_finder_does_not_invent_an_answer():
    assert find_crc(RECORDS) == []
    table = VendorTable(random.Random(1).randbytes(0x10000))
    assert find_crc(sealed(each, table) for each in RECORDS) == []
    with pytest.raises(ValueError, match="1 different records"):
        find_crc(RECORDS[:1] * 100)


def test_a_vendor_table_is_chained_from_the_id():
    crc = Polynomial(0x07, form="augmented")
    table = bytes(crc.of(bytes(10) + word.to_bytes(2)) for word in range(0x10000))
    assert all(VendorTable(table).of(each) == crc.of(each) for each in RECORDS)


@pytest.mark.parametrize("text", ["", "00", "107", "x", "07,init", "07,init=-1", "07,mirrored"])
def test_a_wrong_description_is_refused(text):
    with pytest.raises(ValueError, match="is not a CRC"):
        Polynomial.parse(text)
