from datetime import date

import pytest

from reports.models import Order
from reports.tasks import look_after_reports, mail_reports, print_reports
from runtime import clock
from stations.loading import load_station
from stations.station_file import StationFile


@pytest.fixture
def at(db, monkeypatch):
    """at("05T06:00"): the scheduled tasks run at that time in March."""

    def run(time):
        monkeypatch.setattr(clock, "now", lambda: clock.from_iso(f"2026-03-{time}+05:30"))
        look_after_reports()
        print_reports(1)
        mail_reports()

    run("04T12:00")
    for code in ("XKR", "FAR"):
        load_station(StationFile.parse(f"{{format: 1, code: {code}, name: {code}}}"))
    return run


def test_it_is_made_once_a_day_though_empty_and_missed_days_are_caught_up(at):
    at("05T05:59")
    assert not Order.objects.exists()
    at("05T06:00")
    at("05T06:01")
    at("07T09:00")
    made = Order.objects.order_by("day").values_list("day", "state")
    assert list(made) == [(date(2026, 3, day), "done") for day in (4, 5, 6)]


def test_a_reader_is_mailed_their_own_stations_once_the_mail_server_answers(
    at, make_person, client_for, settings, mailoutbox
):
    reader = make_person("viewer", "XKR", email="manager@example.org")
    client_for(reader).post("/reports/daily/mail/")
    at("05T06:00")
    assert "Not sent" in client_for(reader).get("/reports/daily/").text
    settings.EMAIL_HOST = "localhost"
    at("05T06:11")
    at("05T06:30")
    (message,) = mailoutbox
    assert (message.to, message.subject) == ([reader.email], "Daily exception report, 04/03/2026")
    assert message.attachments[0][0] == "daily-XKR-2026-03-04.pdf"
    whole = Order.objects.get(by=None)
    assert client_for(reader).get(f"/api/v1/reports/jobs/{whole.pk}/file/").status_code == 404


def test_only_an_administrator_subscribes_others(client_for, viewer, outsider, administrator):
    form = {"person": viewer.username}
    assert client_for(outsider).post("/reports/daily/mail/", form).status_code == 403
    assert client_for(administrator).post("/reports/daily/mail/", form).status_code == 302
