"""Tables saved as text: which encoding, which separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO, TextIO

from runtime.tables.limits import MAX_LINE, MB, TableError

Line = tuple[int, list[str]]
"""A row's number as the user sees it, and its cells."""

ALIGNED = " "
SEPARATORS = (",", ";", "\t", "|", ALIGNED)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff][\xe0-\xff]{3}|[\xc0-\xdf]{4}")
_GAP = re.compile(r"\s{2,}|\t")
_MAX_LINES_IN_A_CELL = 20


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def decode(stream: BinaryIO, encoding: str | None = None) -> tuple[TextIO, str | None]:
    """The stream as text, and the code page if one had to be guessed."""
    head = stream.read(4096)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(head)
    errors, guess = "replace", None
    if encoding is None:
        stream.seek(0)
        stray = _first_stray_bytes(stream)
        if _CYRILLIC_WORD.search(stray):
            encoding = guess = "Windows-1251"
        else:
            # Byte by byte, because a file edited on two systems holds both.
            encoding, errors, guess = "utf-8-sig", "windows-1252", "Windows-1252" if stray else None
    stream.seek(0)
    try:
        return io.TextIOWrapper(stream, encoding, errors, newline=None), guess
    except LookupError:
        raise TableError(f"there is no text encoding called {encoding}.") from None


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_stray_bytes(stream: BinaryIO) -> bytes:
    """The bytes from the first that is not UTF-8 on, or none."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := stream.read(MB):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return error.object[error.start : error.start + 4096]
    return b""


def text_lines(text: TextIO) -> Iterator[str]:
    number = 0
    while line := text.readline(MAX_LINE):
        number += 1
        if len(line) == MAX_LINE:
            raise TableError(f"row {number} is over the limit of {MAX_LINE:,} characters.")
        yield line


def split(lines: Iterable[str], separator: str) -> Iterator[Line]:
    if separator == ALIGNED:
        return ((number, _GAP.split(line.strip())) for number, line in enumerate(lines, 1))
    return _split_quoted(lines, separator)


def _split_quoted(lines: Iterable[str], separator: str) -> Iterator[Line]:
    """Like `csv.reader`, but a stray quotation mark is not left to swallow the rows after it."""
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if ended or reader.line_num - number > _MAX_LINES_IN_A_CELL:
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise TableError(f"row {number} opens a quotation mark that is not closed.") from None
