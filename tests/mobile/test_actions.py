import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from accounts.people import save_person
from alarms.ledger import clear_alarm, raise_alarm
from mobile import actions
from runtime import clock
from stations.models import Station


@pytest.fixture
def alarm(db):
    station = Station.objects.create(code="XKR", name="Kaveri Road")
    return raise_alarm(station, "fire", "FIRE", begins=0, text="Fire.", category="safety")


@pytest.fixture
def phone(alarm, api_for):
    class Phone:
        def __init__(self, person):
            self.api, self.url = api_for(person), f"/api/v1/alarms/{alarm.pk}/"

        def act(self, key, action, **fields):
            return self.api.post(self.url + "actions/", {"key": key, "action": action, **fields})

        def upload(self, content, key="photo"):
            body = {"key": key, "photo": SimpleUploadedFile("photo.jpg", content)}
            return self.api.post(self.url + "photos/", body, format="multipart")

        def thread(self):
            return self.api.get(self.url + "thread/").data

    return Phone


def picture(size, kind="JPEG", mode="RGB", **options):
    content = io.BytesIO()
    Image.new(mode, size).save(content, kind, **options)
    return content.getvalue()


def test_everyone_on_the_fault_shares_one_thread(alarm, phone, maintainer, engineer, viewer):
    phone(maintainer).act("1", "attend")
    phone(engineer).act("1", "comment", text="Check the detector.")
    thread = phone(viewer).thread()
    assert [one["name"] for one in thread["attending"]] == ["Maintainer"]
    assert [(one["author"], one["text"]) for one in thread["comments"]] == [
        ("Maintainer", "I am attending."),
        ("Engineer", "Check the detector."),
    ]
    alarm.refresh_from_db()
    assert alarm.acknowledged_by == maintainer

    phone(maintainer).act("2", "leave")
    assert phone(viewer).thread()["attending"] == []
    assert phone(viewer).act("1", "attend").status_code == 403


def test_an_action_sent_again_does_not_undo_a_colleagues(alarm, phone, maintainer, engineer):
    first = phone(maintainer)
    assert first.act("k", "feedback", verdict="false", cause="Dust").data == {"repeated": False}
    phone(engineer).act("k", "feedback", verdict="true")
    assert first.act("k", "feedback", verdict="false", cause="Dust").data == {"repeated": True}
    alarm.refresh_from_db()
    assert (alarm.verdict, alarm.cause, alarm.remarks.count()) == ("true", "Dust", 2)


def test_a_refused_action_leaves_nothing_behind(phone, maintainer, monkeypatch):
    mine = phone(maintainer)
    assert "text" in mine.act("k", "comment").data
    with monkeypatch.context() as patch:
        patch.setattr(actions, "MOST_PHOTOS", 0)
        assert mine.upload(picture((8, 8))).status_code == 400
    assert mine.thread()["comments"] == []
    assert mine.upload(picture((8, 8))).data == {"repeated": False}


def test_a_photo_is_turned_upright_shrunk_and_stripped(phone, maintainer):
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010F: "secret camera"})
    mine = phone(maintainer)
    for _ in range(2):
        mine.upload(picture((2000, 1000), exif=exif, comment="secret note") + b"<script>")
    (comment,) = mine.thread()["comments"]
    kept = mine.api.get(comment["photo"], HTTP_ACCEPT="image/jpeg").content
    assert Image.open(io.BytesIO(kept)).size == (800, 1600)
    assert b"secret" not in kept and b"<script>" not in kept


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        pytest.param(b"<svg onload='x()'/>", "not a JPEG", id="svg"),
        pytest.param(picture((64, 64))[:-40], "not a JPEG", id="cut short"),
        pytest.param(picture((5000, 5000), "PNG", "1"), "too large", id="unpacks hugely"),
    ],
)
def test_what_is_not_a_photo_is_refused(phone, maintainer, content, complaint):
    assert complaint in phone(maintainer).upload(content).data["photo"][0]


def test_attending_twice_is_attending_and_it_ends_with_the_fault_or_the_person(
    alarm, phone, maintainer, engineer, viewer
):
    def attending():
        return [one["name"] for one in phone(viewer).thread()["attending"]]

    for key, person in enumerate((maintainer, maintainer, engineer)):
        phone(person).act(str(key), "attend")
    assert attending() == ["Maintainer", "Engineer"]
    save_person(engineer, {"is_active": False}, None)
    assert attending() == ["Maintainer"]
    clear_alarm(alarm.station, alarm.rule, alarm.gear, ends=clock.now())
    assert attending() == []
    phone(maintainer).act("later", "attend")
    assert attending() == ["Maintainer"]


def test_what_the_app_writes_for_somebody_is_read_in_each_readers_language(
    phone, maintainer, viewer
):
    hindi = phone(maintainer)
    hindi.api.defaults["HTTP_ACCEPT_LANGUAGE"] = "hi"
    assert hindi.act("1", "feedback", verdict="authorised").status_code == 400
    hindi.act("2", "feedback", verdict="authorised", authority="T/369 41")
    assert phone(viewer).thread()["comments"][0]["text"] == "Feedback: Authorised. T/369 41"
    assert hindi.thread()["comments"][0]["text"] == "प्रतिक्रिया: प्राधिकृत। T/369 41"


def test_two_photos_in_a_minute_are_both_kept(phone, maintainer):
    for key in "ab":
        phone(maintainer).upload(picture((8, 8)), key)
    assert len({one["photo"] for one in phone(maintainer).thread()["comments"]}) == 2
