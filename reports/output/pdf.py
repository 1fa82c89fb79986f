"""A report on A4 pages."""

from collections.abc import Sequence
from itertools import accumulate
from typing import IO

from django.utils.translation import gettext as _
from fpdf import FPDF

from reports.output.charts import WIDTH, Drawing
from reports.output.pen import BLACK, Colour, Pen
from reports.output.report import Heading, Part, Report
from runtime.tables import Cell

_MARGIN, _TOP, _FOOT = 32, 72, 36
_SIZE, _LEADING, _PAD = 9, 11.5, 3
_MOST_LINES_IN_A_CELL = 36
_GREY: Colour = (90, 98, 108)
_RULED: Colour = (205, 210, 216)
_HEADING_FILL: Colour = (232, 235, 239)
_MARKED_FILL: Colour = (255, 243, 214)
_TONES: dict[str, Colour] = {
    "data": (38, 92, 150),
    "grid": _RULED,
    "usual": _GREY,
    "limit": (185, 28, 28),
    "text": BLACK,
}


def write_pdf(out: IO[bytes], report: Report) -> None:
    pages = _Pages(report)
    for part in report.parts:
        pages.part(part)
    out.write(pages.finish())


class _Pages:
    def __init__(self, report: Report) -> None:
        widest = max((len(part.headings) for part in report.parts), default=0)
        self._pdf = pdf = FPDF("landscape" if widest > 5 else "portrait", "pt", "A4")
        pdf.set_auto_page_break(False)
        pdf.set_title(f"{report.title}: {report.place}, {report.period}")
        self._pen = Pen(pdf)
        self._report = report
        self._room = pdf.w - 2 * _MARGIN
        self._y = 0.0
        self._new_page()

    def part(self, part: Part) -> None:
        lines = iter(part.lines)
        if part.title:
            self._need(80 + (part.charts[0].height * 0.75 if part.charts else 0))
            self._paragraph(part.title, 12, bold=True)
        if part.note:
            self._paragraph(part.note, _SIZE, colour=_GREY)
        self._charts(part.charts)
        empty = True
        for line in lines:
            self._pen.choose(_SIZE)
            cells = self._wrapped(part.headings, line.cells)
            if self._need(_height(cells) + 30 * empty) or empty:
                self._pen.choose(_SIZE, bold=True)
                labels = self._wrapped(part.headings, [one.label for one in part.headings])
                self._row(part.headings, labels, _HEADING_FILL)
                self._pen.choose(_SIZE)
            self._row(part.headings, cells, _MARKED_FILL if line.marked else None)
            empty = False
        if empty and part.if_empty:
            self._paragraph(part.if_empty, 10)
        self._y += 14

    def finish(self) -> bytes:
        pdf, total = self._pdf, self._pdf.pages_count
        for page in range(1, total + 1):
            pdf.page = page
            self._pen.choose(_SIZE + page % 2)  # fpdf2 states a font on a page only if it changed
            self._pen.choose(8, colour=_GREY)
            self._pen.write(_MARGIN, pdf.h - 20, self._report.produced)
            number = _("Page %(page)d of %(total)d") % {"page": page, "total": total}
            self._pen.write(pdf.w - _MARGIN, pdf.h - 20, number, "end")
        return bytes(pdf.output())

    def _new_page(self) -> None:
        pdf, pen, report = self._pdf, self._pen, self._report
        pdf.add_page()
        pen.choose(15, bold=True)
        pen.write(_MARGIN, 38, report.title)
        pen.choose(10)
        pen.write(
            _MARGIN, 53, pen.wrap(report.place, self._room - pen.width(report.period) - 20)[0]
        )
        pen.write(pdf.w - _MARGIN, 53, report.period, "end")
        self._rule(_MARGIN, 60, pdf.w - _MARGIN, 60, BLACK, 0.8)
        self._y = _TOP

    def _need(self, height: float) -> bool:
        """Turn the page if this will not fit, and say whether it was turned."""
        full = self._y > _TOP and self._y + height > self._pdf.h - _FOOT
        if full:
            self._new_page()
        return full

    def _paragraph(
        self, text: str, size: float, *, bold: bool = False, colour: Colour = BLACK
    ) -> None:
        self._pen.choose(size, bold=bold)
        for line in self._pen.wrap(text, self._room):
            self._need(size * 1.3)
            self._pen.choose(size, bold=bold, colour=colour)
            self._pen.write(_MARGIN, self._y + size, line)
            self._y += size * 1.3
        self._y += 4

    def _widths(self, headings: Sequence[Heading]) -> list[float]:
        whole = sum(heading.width for heading in headings)
        return [self._room * heading.width / whole for heading in headings]

    def _wrapped(self, headings: Sequence[Heading], cells: Sequence[Cell]) -> list[list[str]]:
        wrapped = (
            self._pen.wrap("" if cell is None else str(cell), width - 2 * _PAD)
            for cell, width in zip(cells, self._widths(headings), strict=True)
        )
        most = _MOST_LINES_IN_A_CELL
        return [[*lines[: most - 1], "…"] if len(lines) > most else lines for lines in wrapped]

    def _row(
        self, headings: Sequence[Heading], cells: list[list[str]], fill: Colour | None
    ) -> None:
        height, widths = _height(cells), self._widths(headings)
        if fill:
            self._box(_MARGIN, self._y, self._room, height, fill)
        lefts = accumulate(widths, initial=float(_MARGIN))
        for heading, lines, left, width in zip(headings, cells, lefts, widths, strict=False):
            x, anchor = (
                (left + width - 3 * _PAD, "end") if heading.numeric else (left + _PAD, "start")
            )
            for index, line in enumerate(filter(None, lines)):
                self._pen.write(x, self._y + _SIZE + 1.5 + index * _LEADING, line, anchor)
        self._y += height
        self._rule(_MARGIN, self._y, _MARGIN + self._room, self._y, _RULED, 0.4)

    def _charts(self, charts: Sequence[Drawing]) -> None:
        abreast = 2 if self._room > 1.4 * WIDTH else 1
        scale = min(0.75, self._room / abreast / WIDTH)
        for start in range(0, len(charts), abreast):
            shelf = charts[start : start + abreast]
            height = max(chart.height for chart in shelf) * scale + 22
            self._need(height)
            for index, chart in enumerate(shelf):
                self._chart(chart, _MARGIN + index * self._room / abreast, self._y + 16, scale)
            self._y += height

    def _chart(self, chart: Drawing, left: float, top: float, scale: float) -> None:
        def at(x: float, y: float) -> tuple[float, float]:
            return left + x * scale, top + y * scale

        self._pen.choose(_SIZE, bold=True)
        self._pen.write(left, top - 5, self._pen.wrap(chart.title, chart.width * scale)[0])
        for x1, y1, x2, y2, tone in chart.rules:
            self._rule(*at(x1, y1), *at(x2, y2), _TONES[tone], 0.4 if tone == "grid" else 0.9)
        for x, y, width, height in chart.boxes:
            self._box(*at(x, y), width * scale, height * scale, _TONES["data"])
        for x, y, text, anchor, tone in chart.labels:
            self._pen.choose(8, colour=_TONES[tone])
            self._pen.write(*at(x, y), " ".join(text.split()), anchor)

    def _rule(
        self, x1: float, y1: float, x2: float, y2: float, colour: Colour, weight: float
    ) -> None:
        self._pdf.set_draw_color(*colour)
        self._pdf.set_line_width(weight)
        self._pdf.line(x1, y1, x2, y2)

    def _box(self, x: float, y: float, width: float, height: float, colour: Colour) -> None:
        self._pdf.set_fill_color(*colour)
        self._pdf.rect(x, y, width, height, "F")


def _height(cells: list[list[str]]) -> float:
    return max(map(len, cells), default=1) * _LEADING + _PAD
