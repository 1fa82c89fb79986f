from protocols.s99.capture import records_in
from protocols.s99.crc_finder import find_crc

MOST_BYTES = 2**20


def search_for_crc(capture: bytes) -> str:
    """The link option that checks this network's CRC. Raises ValueError if none does."""
    match find_crc(records_in(capture[:MOST_BYTES])):
        case []:
            raise ValueError(
                "no CRC-8 fits these records; ask the vendor for the table, and set crc_table"
            )
        case [fit]:
            return f"crc={fit.crc} fits {fit.matched} of {fit.tried} records"
        case fits:
            names = " or ".join(f"crc={fit.crc}" for fit in fits[:4])
            raise ValueError(f"these records are too alike to tell {names}; capture for longer")
