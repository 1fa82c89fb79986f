import io

import pypdf
from fpdf import FPDF

from reports.output.pdf import write_pdf
from reports.output.pen import Pen
from reports.output.report import Heading, Line, Part, Report


def test_every_page_has_the_place_and_the_headings():
    lines = [Line([f"row {number}"]) for number in range(150)] + [
        Line(["Стрелка 信 " + "x" * 9000])
    ]
    part = Part("log", "", [Heading("name", "Field Function")], lines)
    write_pdf(out := io.BytesIO(), Report("Event log", "Kaveri Road", "today", "now", [part]))
    pages = [page.extract_text() for page in pypdf.PdfReader(out).pages]
    for number, page in enumerate(pages, 1):
        assert "Kaveri Road" in page
        assert "Field Function" in page
        assert f"Page {number} of {len(pages)}" in page
    assert "".join(pages).count("row ") == 150
    assert "Стрелка" in pages[-1]
    assert "?" in pages[-1]


def test_hindi_is_shaped():
    (pdf := FPDF()).add_page()
    pen = Pen(pdf)
    pen.choose(10)
    # Unshaped, the conjunct would be as wide as its two consonants side by side.
    assert pen.width("क्ष") < 0.7 * (pen.width("क") + pen.width("ष"))
