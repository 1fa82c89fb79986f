"""Text as people type it, brought to one spelling."""

import re
import unicodedata

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_GUARDED_FORMULA = ("'=", "'+", "'-", "'@")


def clean(cell: str) -> str:
    """A cell without stray spaces, invisible marks or the guards that keep it text in Excel."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).translate(_FULL_WIDTH)
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith(_GUARDED_FORMULA) else text


def fold(cell: str) -> str:
    """A heading or keyword without its case and punctuation: `Channel No.` is `channelno`."""
    return "".join(c for c in clean(cell).casefold() if unicodedata.category(c)[0] in "LNM")


def quote(cell: str) -> str:
    """A cell as a message shows it."""
    text = clean(cell)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'
