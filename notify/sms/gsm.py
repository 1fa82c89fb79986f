"""A text as the network carries it: its alphabet (3GPP TS 23.038) and its parts (TS 23.040).

SMS-SUBMIT   first octet | reference | number | protocol | coding | validity | length | data
data         [05 00 03 | text's reference | parts | this part]  septets, or UTF-16
"""

_ESCAPE = 0x1B
_ALPHABET = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_EXTENSION = {"^": 20, "{": 40, "}": 41, "\\": 47, "[": 60, "~": 61, "]": 62, "|": 64, "€": 101}
_SEPTETS = {letter: [code] for code, letter in enumerate(_ALPHABET) if code != _ESCAPE} | {
    letter: [_ESCAPE, code] for letter, code in _EXTENSION.items()
}
_PLAIN = str.maketrans(
    {"–": "-", "—": "-", "…": "...", "’": "'", "“": '"', "”": '"', "·": "-", "\u00a0": " "}
    | {"°": "", "`": "'"}
)
_SUBMIT, _RELATIVE_VALIDITY, _HAS_HEADER = 0x01, 0x10, 0x40
_INTERNATIONAL, _UCS2, _ONE_DAY = 0x91, 0x08, 167


def plain(text: str) -> str:
    """One character outside the alphabet would more than halve what fits in a part."""
    return text.translate(_PLAIN)


def needs_unicode(text: str) -> bool:
    return not _SEPTETS.keys() >= set(text)


def split(text: str) -> list[str]:
    """The parts that are sent, and paid for. No character is cut in two."""
    if needs_unicode(text):
        alone, joined, sizes = 70, 67, [len(_utf16(letter)) // 2 for letter in text]
    else:
        alone, joined, sizes = 160, 153, [len(_SEPTETS[letter]) for letter in text]
    if sum(sizes) <= alone:
        return [text]
    parts, room = [""], joined
    for letter, size in zip(text, sizes, strict=True):
        if size > room:
            parts, room = [*parts, ""], joined
        parts[-1] += letter
        room -= size
    return parts


def submissions(number: str, text: str, reference: int) -> list[bytes]:
    """One SMS-SUBMIT for each part. The phone joins those that have the same `reference`."""
    parts, unicode, digits = split(text), needs_unicode(text), number.removeprefix("+")
    padded = digits + "F" * (len(digits) % 2)
    to = bytes([len(digits), _INTERNATIONAL]) + bytes.fromhex(padded[::-1])[::-1]
    first = _SUBMIT | _RELATIVE_VALIDITY | _HAS_HEADER * (len(parts) > 1)
    start = bytes([first, 0]) + to + bytes([0, _UCS2 * unicode, _ONE_DAY])
    made = []
    for place, part in enumerate(parts, 1):
        header = bytes([5, 0, 3, reference % 256, len(parts), place]) * (len(parts) > 1)
        made.append(start + (_in_octets if unicode else _in_septets)(header, part))
    return made


def _utf16(text: str) -> bytes:
    return text.encode("utf-16-be", "replace")


def _in_octets(header: bytes, text: str) -> bytes:
    data = header + _utf16(text)
    return bytes([len(data)]) + data


def _in_septets(header: bytes, text: str) -> bytes:
    """Low bits first, from the first septet that the header leaves whole."""
    bits, count = int.from_bytes(header, "little"), -(-len(header) * 8 // 7)
    for letter in text:
        for septet in _SEPTETS[letter]:
            bits |= septet << 7 * count
            count += 1
    return bytes([count]) + bits.to_bytes(-(-count * 7 // 8), "little")
