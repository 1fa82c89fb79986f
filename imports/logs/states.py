"""The words and numbers that a log gives as an input's state."""

import re
from functools import lru_cache

from runtime.tables import clean, fold
from stations.readings import Value

_WORDS: dict[str, Value] = {
    **dict.fromkeys(("up", "pickup", "pickedup", "pick", "picked", "pu", "on", "true"), True),
    **dict.fromkeys(("dn", "down", "drop", "dropped", "off", "false"), False),
    **dict.fromkeys(("unknown", "chattering"), None),
}
# No supply reaches a thousand volts, so a comma is always a decimal comma.
_NUMBER = re.compile(r"([-+]?\d{1,6}(?:[.,]\d+)?) ?(?:v|volts?)? ?(?:ac|dc)?", re.IGNORECASE)


@lru_cache(maxsize=8192)
def read_state(cell: str) -> Value:
    """Raises KeyError if the cell is neither a relay's state nor a number."""
    if number := _NUMBER.fullmatch(clean(cell)):
        return float(number[1].replace(",", "."))
    return _WORDS[fold(cell)]
