"""Names that stand for more, or less, than one piece of gear."""

import re
from collections.abc import Mapping

from stations.plan import name_key

_END = re.compile(r"(?P<point>.*\d)[-_ ]?[A-D]", re.IGNORECASE)
_MEMBER = re.compile(r"(?P<prefix>[A-Z]*)(?P<number>\d\w*)?")


def point_of_end(name: str) -> str | None:
    """Point `23`, if `name` is like `23A`."""
    end = _END.fullmatch(name)
    return end["point"] if end else None


def members(shared: str) -> list[str]:
    """`S/SH-7` is S7 and SH7; `S2/3` is S2 and S3. Any other name is itself."""
    found = [_MEMBER.fullmatch(piece) for piece in name_key(shared).split("/")]
    pieces = [(match["prefix"], match["number"]) for match in found if match]
    if len(found) == 1 or len(pieces) < len(found) or not pieces[-1][1]:
        return [shared]
    names, prefix = [], ""
    for at, (own, _) in enumerate(pieces):
        prefix = own or prefix
        names.append(prefix + next(number for _, number in pieces[at:] if number))
    return names


def signals_meant(name: str, signals: Mapping[str, str]) -> list[str]:
    """Those of `signals`, which are by `name_key`, that `name` means. Signal `1` may be `S1`."""
    keys = map(name_key, [name] if name_key(name) in signals else members(name))
    return [found for key in keys if (found := signals.get(key) or signals.get(f"S{key}"))]
