import pypdf

from tests.imports import sheets
from tests.site import Site
from tests.support import CASES


def test_from_a_relay_list_and_a_log_to_a_pdf_in_the_browser(plan, page, tmp_path):
    (relays := tmp_path / "relays.csv").write_bytes(sheets.relay_list(plan))
    with Site(tmp_path / "site") as site:
        site.start().log_in(page)
        page.goto(f"{site.url}/stations/")
        page.click("text=New station from a relay list")
        page.get_by_label("Station code").fill("new")
        page.get_by_label("Station name").fill("Naya Nagar")
        page.get_by_label("Relay list").set_input_files(relays)
        page.click("text=Recognise the gear")
        page.click("text=Create the station")
        page.set_input_files("#file", CASES / "logs" / "point-failure-confirmed.csv")
        page.click("#upload button")
        page.get_by_label("4 March 2026").check()
        page.click("#question .primary")
        page.click("text=Exception report (PDF)")
        with page.expect_download() as download:
            page.click("text=Download PDF")
        text = pypdf.PdfReader(download.value.path()).pages[0].extract_text()
    for expected in ("Naya Nagar (NEW)", "04/03/2026 06:00:30", "Point failure", "Remark awaited"):
        assert expected in text
