"""What an alarm says, kept apart from its figures so that it can be said in another language."""

import re
from collections.abc import Mapping
from typing import NamedTuple

PLACEHOLDER = re.compile(r"\{([a-z][a-z0-9-]*)\}")


class Sentence(NamedTuple):
    """In JSON it is a pair, from which `Sentence(*pair)` makes it again."""

    wording: str
    """English, with places such as `{gear}`."""
    figures: Mapping[str, str] = {}

    def __str__(self) -> str:
        return PLACEHOLDER.sub(lambda place: self.figures.get(place[1], "?"), self.wording)
