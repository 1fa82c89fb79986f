"""Text on a PDF page, in any script that the reports use."""

from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from fpdf import FPDF

_TEXT, _FALLBACK = "mukta", "noto"
_FONTS = {
    (_TEXT, ""): ("fontpkg_mukta", "Mukta-Regular.ttf"),
    (_TEXT, "B"): ("fontpkg_mukta", "Mukta-Bold.ttf"),
    (_FALLBACK, ""): ("fontpkg_noto_sans", "NotoSans[wdth,wght].ttf"),
}

Colour = tuple[int, int, int]
BLACK: Colour = (20, 24, 28)


class Pen:
    """Devanagari must be shaped to be read. Shaping is slow, so plain ASCII goes round it."""

    def __init__(self, pdf: FPDF) -> None:
        self._pdf = pdf
        for style in ("", "B"):
            self._load(_TEXT, style)
        self._widths: dict[tuple[str, bool, float], float] = {}
        self._bold, self._size = False, 9.0
        pdf.c_margin = 0

    def choose(self, size: float, *, bold: bool = False, colour: Colour = BLACK) -> None:
        self._size, self._bold = size, bold
        self._pdf.set_font(_TEXT, "B" if bold else "", size)
        self._pdf.set_text_color(*colour)

    def width(self, text: str) -> float:
        if text.isascii():
            widths: Any = self._pdf.current_font.cw  # type: ignore[union-attr]
            return float(sum(widths[ord(letter)] for letter in text) * self._size / 1000)
        key = (text, self._bold, self._size)
        if key not in self._widths:
            self._widths[key] = self._pdf.get_string_width(self._printable(text))
        return self._widths[key]

    def write(self, x: float, baseline: float, text: str, anchor: str = "start") -> None:
        if anchor != "start":
            x -= self.width(text) / (2 if anchor == "middle" else 1)
        if text.isascii():
            self._pdf.text(x, baseline, text)
        else:
            self._pdf.set_xy(x, baseline - 0.8 * self._size)
            self._pdf.cell(h=self._size, text=self._printable(text))

    def wrap(self, text: str, room: float) -> list[str]:
        text = " ".join("".join(c if c >= " " and c != "\x7f" else " " for c in text).split())
        if self.width(text) <= room:
            return [text]
        lines, used, space = [""], 0.0, self.width(" ")
        for word in self._words(text, room):
            if lines[-1] and used + self.width(word) > room:
                lines.append("")
                used = 0
            lines[-1] += f" {word}" if lines[-1] else word
            used += self.width(word) + space
        return lines

    def _words(self, text: str, room: float) -> Iterator[str]:
        for word in text.split():
            fits = len(word) if self.width(word) <= room else max(1, int(room / self._size * 1.2))
            yield from (word[at : at + fits] for at in range(0, len(word), fits))

    def _printable(self, text: str) -> str:
        """A letter that no font has would vanish, so it is shown as a question mark."""
        if self._pdf.text_shaping is None:
            self._pdf.set_text_shaping(True)
        lacking = {letter for letter in text if not self._has(_TEXT, letter)}
        if lacking and _FALLBACK not in self._pdf.fonts:
            self._load(_FALLBACK, "")
            self._pdf.set_fallback_fonts([_FALLBACK], exact_match=False)
        return text.translate({ord(one): "?" for one in lacking if not self._has(_FALLBACK, one)})

    def _has(self, family: str, letter: str) -> bool:
        return ord(letter) in self._pdf.fonts[family].cmap  # type: ignore[union-attr]

    def _load(self, family: str, style: str) -> None:
        package, name = _FONTS[family, style]
        self._pdf.add_font(family, style, str(files(package) / "files" / name))
