"""Errors that were worded in English, in the reader's language.

The readers of rules, station files and logs know nothing of Django or of who asked, and a worker
stores their errors before anybody reads them. So `python -m screens.phrases` gathers their
messages from the source, under the context "error", and here they are recognised by their fixed
words. What is not recognised stays in English.
"""

import re
from functools import cache
from typing import NamedTuple

from django.utils import translation
from django.utils.translation import pgettext, trans_real

_CONTEXT = "error\x04"
_PLACE = re.compile(r"\{(\d+)\}")
_POSITION = re.compile(r"\b(line|row|column)(?= \d)")
_LONGEST = 2000
_MOST_HEADS = 4


class _Known(NamedTuple):
    fixed: list[str]
    """The English around its places."""
    translated: str

    def filling(self, text: str) -> list[str] | None:
        """What `text` has in each place, if it is this message."""
        if len(self.fixed) == 1:
            return [] if text == self.fixed[0] else None
        first, *between, last = self.fixed
        if not (text.startswith(first) and text[len(first) :].endswith(last)):
            return None
        rest, found = text[len(first) : len(text) - len(last)], []
        for words in between:
            if words not in rest:
                return None
            value, rest = rest.split(words, 1) if words else (rest, "")
            found.append(value)
        return [*found, rest]


def said(error: object) -> str:
    known = _known_in(translation.get_language() or "")
    lines = str(error).split("\n")
    return "\n".join(
        _line(line, known) if known and len(line) < _LONGEST else line for line in lines
    )


def _line(line: str, known: list[_Known], depth: int = 2) -> str:
    """A message may stand behind the places that it concerns: "a.csv, row 3: …"."""
    text = line.removesuffix(".")
    starts = [0, *(colon.end() for colon in re.finditer(": ", text))][:_MOST_HEADS]
    for message in known:
        for start in reversed(starts):
            if (values := message.filling(text[start:])) is not None:
                inner = [_line(v, known, depth - 1) if depth and " " in v else v for v in values]
                words = _fill(message.translated, inner)
                return _positions(text[:start]) + words + _full_stop(line, words)
    first, stop, rest = line.partition(". ")
    if stop and depth:
        return f"{_line(f'{first}.', known, depth - 1)} {_line(rest, known, depth - 1)}"
    return _positions(line)


def _fill(wording: str, values: list[str]) -> str:
    return _PLACE.sub(lambda place: values[int(place[1])], wording)


def _full_stop(line: str, words: str) -> str:
    return pgettext("full stop", ".") if line.endswith(".") and words[-1:] not in "?।" else ""


def _positions(text: str) -> str:
    words = {
        "line": pgettext("position", "line"),
        "row": pgettext("position", "row"),
        "column": pgettext("position", "column"),
    }
    return _POSITION.sub(lambda word: words[word[1]], text)


@cache
def _known_in(language: str) -> list[_Known]:
    """Those with most fixed words first, so that the closest is found."""
    if not language:
        return []
    # Django's own view of the catalogue for scripts reads it in this way.
    catalogue = trans_real.translation(language)._catalog  # type: ignore[attr-defined]
    known = [
        _Known(_PLACE.split(key.removeprefix(_CONTEXT))[::2], words)
        for key, words in catalogue.items()
        if isinstance(key, str) and key.startswith(_CONTEXT)
    ]
    return sorted(known, key=lambda message: -sum(map(len, message.fixed)))
