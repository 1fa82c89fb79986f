"""How much of a table is read before it is refused."""

from dataclasses import dataclass

MB = 1024 * 1024
MAX_COLUMNS = 256
MAX_LINE = 65_536
MAX_SHEETS = 200
MAX_TITLE_ROWS = 50


class TableError(ValueError):
    """A file that cannot be read. The message names the place and the cause."""


@dataclass(frozen=True)
class Limits:
    size: int
    unpacked: int
    """All the parts of an XLSX workbook together."""
    in_memory: int
    """What cannot be streamed: an XLS file, or an XLSX workbook but for its sheets."""
    rows: int


SMALL = Limits(size=10 * MB, unpacked=50 * MB, in_memory=20 * MB, rows=100_000)
LARGE = Limits(size=1024 * MB, unpacked=1024 * MB, in_memory=100 * MB, rows=20_000_000)


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise TableError(f"{what} is over the limit of {limit / MB:g} MB. Split it.")
