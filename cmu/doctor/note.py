from typing import Literal, NamedTuple


class Note(NamedTuple):
    level: Literal["ok", "warning", "fault"]
    """A fault stops the CMU from doing its work. A warning may be meant."""
    subject: str
    text: str
    remedy: str = ""
