import io
import re
from gettext import GNUTranslations

from screens.phrases import LOCALES, compiled, gather, read

HINDI = LOCALES / "hi" / "LC_MESSAGES" / "django.po"
OF_THE_SCREENS = ("screens/", "static/screens/", "templates/screens/")


def test_the_compiled_files_are_those_of_the_catalogue():
    for name, content in compiled(read(HINDI)).items():
        expected, found = (
            GNUTranslations(io.BytesIO(b))._catalog
            for b in (content, HINDI.with_name(name).read_bytes())
        )
        assert found | {"": ""} == expected | {"": ""}, "run python -m screens.phrases"


def test_a_translation_has_the_same_places_to_fill_as_its_phrase():
    def places(text):
        return set(re.findall(r"%\(\w+\)[.\d]*[a-z]|\{[a-z0-9-]+\}", str(text)))

    translated = [message for message in read(HINDI) if message.id and any(message.string)]
    assert [m.id for m in translated if places(m.id) != places(m.string)] == []


def test_every_phrase_of_the_screens_is_translated():
    hindi = {(message.id, message.context) for message in read(HINDI) if message.string}
    own = [m for m in gather() if any(file.startswith(OF_THE_SCREENS) for file, _ in m.locations)]
    assert len(own) > 100
    assert [message.id for message in own if (message.id, message.context) not in hindi] == []


def test_every_alarm_and_message_is_translated():
    hindi = {(message.id, message.context) for message in read(HINDI) if any(message.string)}
    of_alarms = (
        "alarms/catalogue/",
        "screens/alarm_phrases.py",
        "notify/",
        "protocols/",
        "mobile/",
    )
    own = [m for m in gather() if any(file.startswith(of_alarms) for file, _ in m.locations)]
    assert {"Point failure", "{gear}: scan fail", "It took {lasted}."} <= {m.id for m in own}
    assert [message.id for message in own if (message.id, message.context) not in hindi] == []


def test_the_chosen_language_reaches_pages_scripts_and_the_yard(room, viewer, client_for):
    client = client_for(viewer)
    assert client.post("/language/", {"language": "hi", "next": "/alarms/"}).url == "/alarms/"
    assert "<h1>अलार्म</h1>" in client.get("/alarms/").text
    assert "अज्ञात" in client.get("/api/v1/stations/XKR/yard.svg").text
    assert "Point failure" in client.get("/language/hi/phrases.js").text
    assert client.get("/language/xx/phrases.js").status_code == 404
